; Finds the longest Collatz chain, remembering each length in a dict.
(def 'known (dict 1 1) 'best 0)
(func 'steps 'n {
  (or {(known n)} {
    (def 'count [1 + (steps (if [(mod n 2) == 0] {[n / 2]} {[[3 * n] + 1]}))])
    (mutate 'known dict-set n count)
    count})})
(list-for (range 1 400000) (lambda (i) (mutate 'best max (steps i))))
(print best)
