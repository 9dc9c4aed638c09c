(def 'size 5000)
(def 'heat (list-map (range size) (lambda (i) (mod [i * i] 101))))
(list-for (range 200) (lambda (sweep) {
  (def 'next (list-repeat 0 size))
  (list-for (range size) (lambda (i)
    (mutate 'next list-set i [[heat.[(max 0 [i - 1])] + heat.[i]] / 2])))
  (set 'heat next)}))
(print (floor (list-reduce heat 0 +)))
