; A scope is now a list of boxes, innermost first. Each holds a dict of variables.
(func 'extend 'scope 'names 'values {
  (def 'variables (box (dict)))
  (list-for (range (list-len names)) (lambda 'at {(store variables (names at) (values at))}))
  (cons variables scope)})

(func 'store 'variables 'name 'value {
  (variables.put (dict-set (variables.get) name value))})

; The nearest box that has the name.
(func 'home-of 'name 'scope {
  (match
    {(atom scope) (error "unknown name" name)}
    {(dict-has? ((car scope).get) name) (car scope)}
    {true (home-of name (cdr scope))})})

(func 'look-up 'name 'scope {
  (((home-of name scope).get) name)})

; Nothing waits for the last form, so Tiny has tail calls because Lisp does.
(func 'evaluate-begin 'forms 'scope {
  (if (atom (cdr forms))
    {(evaluate (car forms) scope)}
    {(evaluate (car forms) scope) (evaluate-begin (cdr forms) scope)})})

(func 'assign 'variables 'form 'scope {
  (store variables (second form) (evaluate (third form) scope))})

(func 'evaluate 'form 'scope {
  (match
    {(label? form) (look-up form scope)}
    {(atom form) form}
    {(eq (car form) 'quote) (second form)}
    {(eq (car form) 'if) (evaluate-if (cdr form) scope)}
    {(eq (car form) 'let) (evaluate-let (second form) (third form) scope)}
    {(eq (car form) 'lambda) (closure form scope)}
    {(eq (car form) 'begin) (evaluate-begin (cdr form) scope)}
    {(eq (car form) 'define) (assign (car scope) form scope)}
    {(eq (car form) 'set) (assign (home-of (second form) scope) form scope)}
    {true (evaluate-call (evaluate (car form) scope) (cdr form) scope)})})

(func 'run 'form {(evaluate form (cons (box builtins) ()))})
