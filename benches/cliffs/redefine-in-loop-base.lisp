; A long loop calls a function that stays the same.
(func 'step 'x {[x + 1]})
(def 'total 0 'i 0)
(while {[i < 5000000]} {
  (if [i == 100] {none})
  (mutate 'total + (step i))
  (mutate 'i + 1)})
(print total)
