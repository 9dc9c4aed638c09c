; Defines a local variable whose name is computed.
(func 'successor 'name 'n {(def name n) [x + 1]})
(def 'total 0)
(list-for (range 4000000) (lambda (i) (mutate 'total + (successor 'x i))))
(print total)
