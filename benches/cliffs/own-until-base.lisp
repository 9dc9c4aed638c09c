; Counts with `while`.
(func 'until 'test 'body {(while {(not (test))} body)})
(func 'count {
  (def 'i 0 'total 0)
  (while {(not [i == 8000000])} {(mutate 'total + i) (mutate 'i + 1)})
  total})
(print (count))
