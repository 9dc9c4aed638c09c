; Many calls, and almost nothing kept.
(func 'fib 'n {(if [n < 2] {n} {[(fib [n - 1]) + (fib [n - 2])]})})
(print (fib 30))
