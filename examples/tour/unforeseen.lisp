; `double` is foreseen and has a slot. The name in `form` is not.
(define work (lambda (n form)
  (do (define double (* 2 n))
      (eval form)
      (+ double extra))))

(print (work 20 '(define extra 2)))
