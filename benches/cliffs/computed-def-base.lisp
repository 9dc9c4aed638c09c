; Defines a local variable by its name.
(func 'successor 'name 'n {(def 'x n) [x + 1]})
(def 'total 0)
(list-for (range 4000000) (lambda (i) (mutate 'total + (successor 'x i))))
(print total)
