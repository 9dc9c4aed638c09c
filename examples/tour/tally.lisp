; `count` outlives the call that made it.
(define make-tally (lambda (count)
  (lambda () (do (set 'count (+ count 1)) count))))

(define tally (make-tally 0))
(print (tally) (tally) (tally))
