; Calls a function of its own directly.
(func 'add 'a 'b {(def 'sum [a + b]) sum})
(def 'total 0)
(list-for (range 4000000) (lambda (i) (mutate 'total + (add i 1))))
(print total)
