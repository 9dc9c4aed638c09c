; Two lists that end in the same cells.
(define tail '(c d))
(define one (cons 'a tail))
(define two (cons 'b tail))
(display one)
(display two)
