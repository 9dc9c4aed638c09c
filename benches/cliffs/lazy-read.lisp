; Keeps a value in a lazy variable, not in a block.
(def 'i 0 'total 0 'double (lazy {[i * 2]}))
(while {[i < 2000000]} {
  (mutate 'total + double)
  (mutate 'i + 1)})
(print total)
