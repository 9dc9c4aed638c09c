; A closure is a dict, which no other value of Tiny is.
(func 'closure 'form 'scope {
  (dict 'kind (car form) 'params (second form) 'body (third form) 'scope scope)})

(func 'call 'function 'arguments {
  (match
    {(function? function) (apply function arguments)}
    {(not (dict? function)) (error "not a function:" function)}
    {[(list-len arguments) != (list-len function.params)] (error "wrong number of arguments")}
    {true (evaluate function.body (extend function.scope function.params arguments))})})

(func 'evaluate-call 'function 'operands 'scope {
  (call function (evaluate-each operands scope))})

(func 'evaluate 'form 'scope {
  (match
    {(label? form) (look-up form scope)}
    {(atom form) form}
    {(eq (car form) 'quote) (second form)}
    {(eq (car form) 'if) (evaluate-if (cdr form) scope)}
    {(eq (car form) 'let) (evaluate-let (second form) (third form) scope)}
    {(eq (car form) 'lambda) (closure form scope)}
    {true (evaluate-call (evaluate (car form) scope) (cdr form) scope)})})
