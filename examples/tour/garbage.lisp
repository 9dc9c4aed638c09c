; Each turn drops the list that the turn before made.
(define pair (lambda (n) (cons n (cons n ()))))
(def 'kept (pair 0))
(def 'n 1)
(while {[n < 9]} {
  (def 'latest (pair n))
  (mutate 'n + 1)})
(print kept latest)
