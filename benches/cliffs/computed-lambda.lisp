; Makes a function at each turn, whose parameter's name is computed.
(def 'total 0 'name 'x)
(list-for (range 2000000) (lambda (i) (mutate 'total + ((lambda name {[x + i]}) 1))))
(print total)
