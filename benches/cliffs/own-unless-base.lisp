; Ends a function with `if`.
(func 'unless 'test 'body {(if test {} body)})
(def 'total 0)
(list-for (range 5000000) (lambda (i) (if [(mod i 3) == 0] {} {(mutate 'total + i)})))
(print total)
