(func 'adder 'a {(lambda (b) [a + b])})
(def 'next (adder 1) 'total 0)
(list-for (range 2000000) (lambda (i) (mutate 'total + (next i))))
(print total)
