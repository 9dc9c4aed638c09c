; Works out a formula that is written in place.
(def 'formula '[x * 2 + 1] 'total 0)
(func 'at 'x {[x * 2 + 1]})
(list-for (range 1500000) (lambda (i) (mutate 'total + (at i))))
(print total)
