; A long loop calls a function that one of its early turns defines again.
(func 'step 'x {[x + 1]})
(def 'total 0 'i 0)
(while {[i < 5000000]} {
  (if [i == 100] {(func 'step 'x {[1 + x]})})
  (mutate 'total + (step i))
  (mutate 'i + 1)})
(print total)
