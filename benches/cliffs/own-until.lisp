; Counts with an `until` of its own.
(func 'until 'test 'body {(while {(not (test))} body)})
(func 'count {
  (def 'i 0 'total 0)
  (until {[i == 8000000]} {(mutate 'total + i) (mutate 'i + 1)})
  total})
(print (count))
