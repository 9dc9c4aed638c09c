(define macro? (lambda (function)
  (cond (dict? function) (eq (function 'kind) 'macro) false)))

; A macro is a closure that is called on forms. Its result is evaluated in place of the call.
(define evaluate-call (lambda (function operands scope)
  (cond (macro? function) (evaluate (call function operands) scope)
        (call function (evaluate-each operands scope)))))

(define evaluate (lambda (form scope)
  (cond (label? form) (look-up form scope)
        (atom form) form
        (eq (car form) 'quote) (second form)
        (eq (car form) 'if) (evaluate-if (cdr form) scope)
        (eq (car form) 'let) (evaluate-let (second form) (third form) scope)
        (eq (car form) 'lambda) (closure form scope)
        (eq (car form) 'begin) (evaluate-begin (cdr form) scope)
        (eq (car form) 'define) (assign (car scope) form scope)
        (eq (car form) 'set) (assign (home-of (second form) scope) form scope)
        (eq (car form) 'macro) (closure form scope)
        (evaluate-call (evaluate (car form) scope) (cdr form) scope))))
