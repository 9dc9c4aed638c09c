; Should print (c b a). The bug is on line 5.
(define onto (lambda (rest done)
  (cond
    (atom rest) done
    (onto (cdr rest) (cons (cdr rest) done)))))

(define backwards (onto '(a b c) '()))
(display backwards)
