; Maps a list in place with mutate, not with set.
(def 'xs (range 100))
(list-for (range 50000) (lambda (i)
  (mutate 'xs list-map (lambda (x) [x + 1]))))
(print xs.0)
