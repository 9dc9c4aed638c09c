; Guards a block with a function of its own.
(func 'safely 'body {(try body (lambda (problem) 0))})
(def 'total 0)
(list-for (range 2000000) (lambda (i)
  (mutate 'total + (safely {[i + 1]}))))
(print total)
