(define square (lambda (x) (* x x)))
(print (square (+ 1 2)))
