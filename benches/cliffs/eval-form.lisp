; Works out a formula that is kept as data, with `eval`.
(def 'formula '[x * 2 + 1] 'total 0)
(func 'at 'x {(eval formula)})
(list-for (range 1500000) (lambda (i) (mutate 'total + (at i))))
(print total)
