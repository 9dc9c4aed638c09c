; The addition waits for the inner call, so every call stays on the stack.
(func 'sum 'n {
  (if [n == 0] {0} {[n + (sum [n - 1])]})})

(print (sum 20))
