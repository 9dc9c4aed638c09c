(define store (lambda (variables name value)
  (set-box variables (dict-set (unbox variables) name value))))

(define dict-of (lambda (names values)
  (cond (atom names) (dict)
        (dict-set (dict-of (cdr names) (cdr values)) (car names) (car values)))))

; A scope is now a list of boxes, innermost first. Each holds a dict of variables.
(define extend (lambda (scope names values)
  (cons (box (dict-of names values)) scope)))

; The nearest box that has the name.
(define home-of (lambda (name scope)
  (cond (atom scope) (error "unknown name" name)
        (dict-has? (unbox (car scope)) name) (car scope)
        (home-of name (cdr scope)))))

(define look-up (lambda (name scope)
  ((unbox (home-of name scope)) name)))

(define evaluate-begin (lambda (forms scope)
  (cond (atom (cdr forms)) (evaluate (car forms) scope)
        ((lambda (ignored) (evaluate-begin (cdr forms) scope)) (evaluate (car forms) scope)))))

(define assign (lambda (variables form scope)
  (store variables (second form) (evaluate (third form) scope))))

(define run (lambda (form) (evaluate form (cons (box builtins) ()))))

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
        (evaluate-call (evaluate (car form) scope) (cdr form) scope))))
