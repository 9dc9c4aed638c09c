(func 'evaluate-if 'parts 'scope {
  (if (evaluate (car parts) scope)
    {(evaluate (second parts) scope)}
    {(evaluate (third parts) scope)})})

(func 'evaluate 'form 'scope {
  (match
    {(label? form) (look-up form scope)}
    {(atom form) form}
    {(eq (car form) 'quote) (second form)}
    {(eq (car form) 'if) (evaluate-if (cdr form) scope)}
    {true (apply (evaluate (car form) scope) (evaluate-each (cdr form) scope))})})
