(def 'xs (range 100))
(list-for (range 50000) (lambda (i)
  (set 'xs (list-map xs (lambda (x) [x + 1])))))
(print xs.0)
