; Should print 20. The bug is on line 4.
(func 'average 'numbers {
  (def 'total 0)
  (def 'count 1)
  (list-for numbers (lambda 'number {
    (mutate 'total + number)
    (mutate 'count + 1)}))
  [total / count]})

(def 'mean (average (list 10 20 30)))
(print mean)
