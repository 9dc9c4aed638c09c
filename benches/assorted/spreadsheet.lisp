; A spreadsheet whose formulas are closures, worked out again after every edit.
(def 'seed 31)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'rows 200 'formulas (dict) 'cache (dict))

(func 'put 'name 'formula {(mutate 'formulas dict-set name formula) (set 'cache (dict))})
(func 'value 'name {
  (if (not (dict-has? cache name)) {
    (def 'result ((formulas name)))
    (mutate 'cache dict-set name result)})
  (cache name)})

(func 'constant 'n {(lambda () n)})
(func 'combine 'f 'a 'b {(lambda () (f (value a) (value b)))})
(func 'over 'f 'column 'from 'to {
  (lambda () (f (list-map (range from [to + 1]) (lambda (row) (value (string column row))))))})
(func 'sum 'xs {(list-reduce xs 0 +)})
(func 'average 'xs {(floor [(sum xs) / (list-len xs)])})
(func 'largest 'xs {(apply max xs)})
(func 'discounted 'amount 'limit {(if [amount > limit] {[amount - (floor [amount / 10])]} {amount})})

(put "limit" (constant 500))
(list-for (range 1 [rows + 1]) (lambda (row) {
  (put (string "A" row) (constant [1 + (rand 20)]))
  (put (string "B" row) (constant [5 + (rand 95)]))
  (put (string "C" row) (combine * (string "A" row) (string "B" row)))
  (put (string "D" row) (combine discounted (string "C" row) "limit"))
  (put (string "E" row) (over average "D" (max 1 [row - 4]) row))}))
(put "total" (over sum "D" 1 rows))
(put "peak" (over largest "E" 1 rows))

(def 'totals 0 'highest 0)
(list-for (range 350) (lambda (edit) {
  (def 'row [1 + (rand rows)])
  (put (string "A" row) (constant [1 + (rand 20)]))
  (mutate 'totals + (value "total"))
  (mutate 'highest max (value "peak"))}))
(print "total" (value "total") "peak" (value "peak"))
(print totals highest)
