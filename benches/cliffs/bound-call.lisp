; Fixes an argument with bind, not with a closure.
(func 'adder 'a {(bind 'a a (lambda (b) [a + b]))})
(def 'next (adder 1) 'total 0)
(list-for (range 2000000) (lambda (i) (mutate 'total + (next i))))
(print total)
