; Makes a function at each turn, whose parameter's name is written out.
(def 'total 0 'name 'x)
(list-for (range 2000000) (lambda (i) (mutate 'total + ((lambda 'x {[x + i]}) 1))))
(print total)
