; A list of 30 cells, and a stack of 20 calls.
(func 'up-to 'n 'rest {
  (if [n == 0] {rest} {(up-to [n - 1] (cons n rest))})})
(func 'sum-first 'count 'items {
  (if [count == 0]
    {0}
    {[(car items) + (sum-first [count - 1] (cdr items))]})})

(def 'numbers (up-to 30 ()))
(print "sum:" (sum-first 19 numbers))
