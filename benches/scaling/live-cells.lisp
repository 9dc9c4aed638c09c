; Builds a list of N cells, all live at the end, and adds it up.
(define build (lambda (n rest) (cond [n == 0] rest (build [n - 1] (cons (list n n) rest)))))
(define sum (lambda (xs total) (cond xs (sum (cdr xs) [total + (car xs).0]) total)))
(print (sum (build (number args.0) '()) 0))
