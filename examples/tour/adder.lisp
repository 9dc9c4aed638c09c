; Each call of `adder` makes a scope, and a closure that keeps it.
(define adder (lambda (n) (lambda (x) (+ x n))))
(define add-one (adder 1))
(define add-ten (adder 10))
(print (add-one 5) (add-ten 5))
