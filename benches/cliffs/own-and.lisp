; Joins two tests with a function of its own.
(func 'both 'first 'second {(and first second)})
(def 'total 0)
(list-for (range 3000000) (lambda (i)
  (if (both {[i > 3]} {[i < 900000]}) {(mutate 'total + 1)})))
(print total)
