; A stack that only grows.
(func 'descend 'n {[1 + (descend n)]})
(descend 0)
