; An object reads a field by evaluating its name.
(func 'point 'x 'y {(lambda (field) (eval field))})
(def 'corner (point 1 2) 'total 0)
(list-for (range 3000000) (lambda (i) (mutate 'total + (corner 'x))))
(print total)
