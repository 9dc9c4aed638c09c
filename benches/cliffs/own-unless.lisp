; Ends a function with an `unless` of its own.
(func 'unless 'test 'body {(if test {} body)})
(def 'total 0)
(list-for (range 5000000) (lambda (i) (unless [(mod i 3) == 0] {(mutate 'total + i)})))
(print total)
