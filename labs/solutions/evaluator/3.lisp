; A dict is a value, so the scope that was given stays as it is.
(func 'extend 'scope 'names 'values {
  (if (atom names)
    {scope}
    {(extend (dict-set scope (car names) (car values)) (cdr names) (cdr values))})})

(func 'evaluate-let 'bindings 'body 'scope {
  (def 'values (evaluate-each (list-map bindings second) scope))
  (evaluate body (extend scope (list-map bindings car) values))})

(func 'evaluate 'form 'scope {
  (match
    {(label? form) (look-up form scope)}
    {(atom form) form}
    {(eq (car form) 'quote) (second form)}
    {(eq (car form) 'if) (evaluate-if (cdr form) scope)}
    {(eq (car form) 'let) (evaluate-let (second form) (third form) scope)}
    {true (apply (evaluate (car form) scope) (evaluate-each (cdr form) scope))})})
