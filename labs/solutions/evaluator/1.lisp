(func 'look-up 'name 'scope {
  (if (dict-has? scope name) {(scope name)} {(error "unknown name" name)})})

(func 'evaluate-each 'forms 'scope {
  (list-map forms (lambda 'form {(evaluate form scope)}))})

(func 'evaluate 'form 'scope {
  (match
    {(label? form) (look-up form scope)}
    {(atom form) form}
    {true (apply (evaluate (car form) scope) (evaluate-each (cdr form) scope))})})
