(display (* 2 (+ 3 4)))
(define letters '(a b))
(display (car letters))
(display (cons 'z letters))
