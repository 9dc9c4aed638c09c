; Calls a function of its own through `apply`.
(func 'add 'a 'b {(def 'sum [a + b]) sum})
(def 'total 0)
(list-for (range 4000000) (lambda (i) (mutate 'total + (apply add (list i 1)))))
(print total)
