; Runs `with` on a block that is in a variable.
(def 'total 0 'double {[x * 2]})
(list-for (range 4000000) (lambda (i) (mutate 'total + (with 'x i double))))
(print total)
