; `dict-set` gives a new dict, so the scope that was given stays as it is.
(define extend (lambda (scope names values)
  (cond (atom names) scope
        (extend (dict-set scope (car names) (car values)) (cdr names) (cdr values)))))

(define evaluate-let (lambda (bindings body scope)
  (evaluate body
    (extend scope (list-map bindings car) (evaluate-each (list-map bindings second) scope)))))

(define evaluate (lambda (form scope)
  (cond (label? form) (look-up form scope)
        (atom form) form
        (eq (car form) 'quote) (second form)
        (eq (car form) 'if) (evaluate-if (cdr form) scope)
        (eq (car form) 'let) (evaluate-let (second form) (third form) scope)
        (apply (evaluate (car form) scope) (evaluate-each (cdr form) scope)))))
