; try around a call that fails one time in four.
(func 'check 'n {(if [[n mod 4] == 0] {(error n)} {n})})
(func 'main 'count {
  (def 'total 0 'i 0)
  (while {[i < count]} {
    (mutate 'total + (try {(check i)} (lambda 'failed {[0 - failed]})))
    (mutate 'i + 1)})
  total})
(print (main 2000000))
