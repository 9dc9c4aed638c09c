(func 'adder 'n {(lambda 'x {[x + n]})})
(func 'map 'f 'items {
  (if (atom items)
    {()}
    {(cons (f (car items)) (map f (cdr items)))})})
(def 'tail '(3 5 8 13))
(def 'one (cons 1 tail) 'two (cons 2 tail))
(print "add ten to" one)
(print (map (adder 10) one))
