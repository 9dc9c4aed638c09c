; An evaluator for a small language, whose environments are dicts.
(func 'run 'e 'env {
  (match
    {(number? e) e}
    {(string? e) (env e)}
    {[e.0 == 'if] (if [(run e.1 env) != 0] {(run e.2 env)} {(run e.3 env)})}
    {[e.0 == 'fn] (list e.1 e.2 env)}
    {[e.0 == '+] [(run e.1 env) + (run e.2 env)]}
    {[e.0 == '<] (if [(run e.1 env) < (run e.2 env)] {1} {0})}
    {true
      (def 'f (run e.0 env))
      (run f.1 (dict-set f.2 'self f f.0 (run e.1 env)))})})
(print (run '((fn n (if (< n 2) n (+ (self (+ n -1)) (self (+ n -2))))) 26) (dict)))
