; Long arithmetic on lists of four-digit groups, for a huge factorial and a huge Fibonacci number.
(def 'base 10000)

(func 'big-add 'a 'b {
  (def 'result (list) 'carry 0)
  (list-for (range (max (list-len a) (list-len b))) (lambda (i) {
    (def 'sum (+ (?? (a i) 0) (?? (b i) 0) carry))
    (mutate 'result list-push (mod sum base))
    (set 'carry (floor [sum / base]))}))
  (if [carry > 0] {(list-push result carry)} {result})})

(func 'big-times 'a 'n {
  (def 'result (list) 'carry 0)
  (list-for a (lambda (group) {
    (def 'product [group * n + carry])
    (mutate 'result list-push (mod product base))
    (set 'carry (floor [product / base]))}))
  (while {[carry > 0]} {
    (mutate 'result list-push (mod carry base))
    (set 'carry (floor [carry / base]))})
  result})

(func 'pad 'group {
  (def 'digits (string group))
  (string (string-repeat "0" [4 - (string-len digits)]) digits)})
(func 'big-string 'a {
  (string (list-last a) (string-join (list-map (list-reverse (list-pop a)) pad) ""))})

(func 'factorial 'n {
  (list-reduce (range 2 [n + 1]) (list 1) (lambda (k product) (big-times product k)))})
(func 'fibonacci 'n {
  (define step (lambda (k a b) (cond [k == 0] a (step [k - 1] b (big-add a b)))))
  (step n (list 0) (list 1))})

(func 'report 'name 'a {
  (def 'text (big-string a))
  (def 'total (list-reduce (string-split text "") 0 (lambda (digit sum) [sum + (number digit)])))
  (print name "has" (string-len text) "digits, sum" total "starting" (string-slice text 0 20))})
(report "2500!" (factorial 2500))
(report "fib 9000" (fibonacci 9000))
