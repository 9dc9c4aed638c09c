; A closure is a dict, which no other value of Tiny is.
(define closure (lambda (form scope)
  (dict 'kind (car form) 'params (second form) 'body (third form) 'scope scope)))

(define call (lambda (function arguments)
  (cond (function? function) (apply function arguments)
        (not (dict? function)) (error "not a function:" function)
        (!= (list-len arguments) (list-len (function 'params))) (error "wrong number of arguments")
        (evaluate (function 'body) (extend (function 'scope) (function 'params) arguments)))))

(define evaluate-call (lambda (function operands scope)
  (call function (evaluate-each operands scope))))

(define evaluate (lambda (form scope)
  (cond (label? form) (look-up form scope)
        (atom form) form
        (eq (car form) 'quote) (second form)
        (eq (car form) 'if) (evaluate-if (cdr form) scope)
        (eq (car form) 'let) (evaluate-let (second form) (third form) scope)
        (eq (car form) 'lambda) (closure form scope)
        (evaluate-call (evaluate (car form) scope) (cdr form) scope))))
