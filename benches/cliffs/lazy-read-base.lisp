(def 'i 0 'total 0 'double {[i * 2]})
(while {[i < 2000000]} {
  (mutate 'total + (double))
  (mutate 'i + 1)})
(print total)
