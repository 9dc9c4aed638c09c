; An evaluator for Tiny. Each check calls `run` with a form.

(define second (lambda (items) (car (cdr items))))
(define third (lambda (items) (second (cdr items))))
(define fourth (lambda (items) (third (cdr items))))

; A box holds one value, which can be changed. Stage 5 needs it.
(define box (lambda (value)
  (dict 'get (lambda () value) 'put (lambda (new) (set 'value new)))))
(define unbox (lambda (a-box) ((a-box 'get))))
(define set-box (lambda (a-box value) ((a-box 'put) value)))

; The names that Tiny starts with.
(define builtins (dict
  '+ + '- - '* * '/ / '< < '= ==
  'car car 'cdr cdr 'cons cons 'empty? (lambda (items) (== items ()))
  'true true 'false false))

(define evaluate (lambda (form scope)
  (cond (number? form) form
        (error "cannot evaluate" form "yet"))))

(define run (lambda (form) (evaluate form builtins)))
