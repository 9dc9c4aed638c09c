; Eval and apply, written in the language that they define.
; A scope is a list of (name value) entries, innermost first.

(define second (lambda (list) (car (cdr list))))
(define third (lambda (list) (second (cdr list))))
(define fourth (lambda (list) (third (cdr list))))
(define both (lambda (a b) (cons a (cons b '()))))

; A name that no scope has is a builtin, and stands for itself.
(define look-up (lambda (name scope)
  (cond (eq scope '()) name
        (eq (car (car scope)) name) (second (car scope))
        (look-up name (cdr scope)))))

(define extend (lambda (names values scope)
  (cond (eq names '()) scope
        (cons (both (car names) (car values))
              (extend (cdr names) (cdr values) scope)))))

(define evaluate (lambda (form scope)
  (cond (atom form) (look-up form scope)
        (eq (car form) 'quote) (second form)
        (eq (car form) 'cond) (choose (cdr form) scope)
        (eq (car form) 'lambda) (cons 'closure (cons (second form) (both (third form) scope)))
        (call (evaluate (car form) scope) (evaluate-each (cdr form) scope)))))

(define evaluate-each (lambda (forms scope)
  (cond (eq forms '()) '()
        (cons (evaluate (car forms) scope) (evaluate-each (cdr forms) scope)))))

(define choose (lambda (clauses scope)
  (cond (eq clauses '()) '()
        (eq (cdr clauses) '()) (evaluate (car clauses) scope)
        (evaluate (car clauses) scope) (evaluate (second clauses) scope)
        (choose (cdr (cdr clauses)) scope))))

; A closure is (closure parameters body scope).
(define call (lambda (function arguments)
  (cond (eq function 'car) (car (car arguments))
        (eq function 'cdr) (cdr (car arguments))
        (eq function 'atom) (atom (car arguments))
        (eq function 'cons) (cons (car arguments) (second arguments))
        (eq function 'eq) (eq (car arguments) (second arguments))
        (evaluate (third function) (extend (second function) arguments (fourth function))))))

; With no `define`, a function recurses by being handed itself.
(display (evaluate
  '((lambda (reverse) (reverse reverse '(a b c) '()))
    (lambda (again rest done)
      (cond (atom rest) done
            (again again (cdr rest) (cons (car rest) done)))))
  '()))
