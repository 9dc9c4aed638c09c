; Each sweep starts from the last one, which it still reads, not from a fresh list.
(def 'size 5000)
(def 'heat (list-map (range size) (lambda (i) (mod [i * i] 101))))
(list-for (range 200) (lambda (sweep) {
  (def 'next heat)
  (list-for (range size) (lambda (i)
    (mutate 'next list-set i [[heat.[(max 0 [i - 1])] + heat.[i]] / 2])))
  (set 'heat next)}))
(print (floor (list-reduce heat 0 +)))
