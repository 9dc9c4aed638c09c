; Which `rate` does `tax` see?
(define rate 10)
(define tax (lambda (price) (/ (* price rate) 100)))
(define total (lambda (price rate) (+ price (tax price))))

(print (total 200 50))
