(define look-up (lambda (name scope)
  (cond (dict-has? scope name) (scope name)
        (error "unknown name" name))))

(define evaluate-each (lambda (forms scope)
  (list-map forms (lambda (form) (evaluate form scope)))))

(define evaluate (lambda (form scope)
  (cond (label? form) (look-up form scope)
        (atom form) form
        (apply (evaluate (car form) scope) (evaluate-each (cdr form) scope)))))
