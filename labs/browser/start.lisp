; An evaluator for Tiny. Each check calls `run` with a form.

(func 'second 'items {(car (cdr items))})
(func 'third 'items {(second (cdr items))})

; A box holds one value, which can be changed. Stage 5 needs it.
(func 'box 'value {
  (dict 'get (lambda {value})
        'put (lambda 'new {(set 'value new)}))})

; The names that Tiny starts with.
(def 'builtins (dict
  '+ + '- - '* * '/ / '< < '= ==
  'car car 'cdr cdr 'cons cons 'empty? (lambda (items) (== items ()))
  'true true 'false false))

(func 'evaluate 'form 'scope {
  (match
    {(number? form) form}
    {true (error "cannot evaluate" form "yet")})})

(func 'run 'form {(evaluate form builtins)})
