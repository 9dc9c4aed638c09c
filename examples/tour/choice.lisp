; `unless` is an ordinary function, because its body arrives as a block.
(func 'unless 'test 'body {
  (if test {none} body)})

(unless [1 > 2] {(print "one is not more than two")})
