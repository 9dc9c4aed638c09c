(define evaluate-if (lambda (parts scope)
  (cond (evaluate (car parts) scope) (evaluate (second parts) scope)
        (evaluate (third parts) scope))))

(define evaluate (lambda (form scope)
  (cond (label? form) (look-up form scope)
        (atom form) form
        (eq (car form) 'quote) (second form)
        (eq (car form) 'if) (evaluate-if (cdr form) scope)
        (apply (evaluate (car form) scope) (evaluate-each (cdr form) scope)))))
