; Counts with a helper that is given the name of the variable.
(def 'evens 0 'odds 0)
(func 'bump 'name {(mutate name + 1)})
(list-for (range 2000000) (lambda (i)
  (if [(mod i 2) == 0] {(bump 'evens)} {(bump 'odds)})))
(print evens odds)
