; Runs `with` on a block that is written in place.
(def 'total 0 'double {[x * 2]})
(list-for (range 4000000) (lambda (i) (mutate 'total + (with 'x i {[x * 2]}))))
(print total)
