; The inner call is the last thing to do, so it takes over its caller's frame.
(func 'sum 'n 'total {
  (if [n == 0] {total} {(sum [n - 1] [total + n])})})

(print (sum 20 0))
