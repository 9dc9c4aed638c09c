; Catches the error from reading an argument that is always given.
(func 'add 'a 'b {[a + (try {b} (lambda (error) 0))]})
(def 'total 0)
(list-for (range 1500000) (lambda (i) (mutate 'total + (add i 0))))
(print total)
