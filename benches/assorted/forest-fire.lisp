; Plants forests of several densities, lights one edge, and follows the fire with a queue.
(def 'seed 7)
(func 'chance {(set 'seed (mod [seed * 16807] 2147483647)) [seed / 2147483647]})
(def 'size 60 'trials 25)
(def 'directions '((0 1) (1 0) (0 -1) (-1 0)))

(func 'plant 'density {
  (list-map (range size) (lambda (r)
    (list-map (range size) (lambda (c) (if [(chance) < density] {'tree} {'empty})))))})

(func 'burn 'forest {
  (def 'queue (list) 'burnt 0 'minutes 0 'crossed false)
  (func 'ignite 'r 'c 'when {
    (if (and [r >= 0] [r < size] [c >= 0] [c < size] {[forest.[r].[c] == 'tree]}) {
      (mutate 'forest list-set r (list-set forest.[r] c 'ash))
      (mutate 'queue list-push (list r c when))})})
  (list-for (range size) (lambda (r) (ignite r 0 0)))
  (while {[(list-len queue) > 0]} {
    (def 'spot queue.0)
    (mutate 'queue list-remove 0)
    (mutate 'burnt + 1)
    (set 'minutes spot.2)
    (if [spot.1 == [size - 1]] {(set 'crossed true)})
    (list-for directions (lambda (d) (ignite [spot.0 + d.0] [spot.1 + d.1] [spot.2 + 1])))})
  (def 'left 0)
  (list-for forest (lambda (row)
    (mutate 'left + (list-len (list-filter row (lambda (cell) [cell == 'tree]))))))
  (dict 'burnt burnt 'left left 'minutes minutes 'crossed crossed)})

(list-for (list 50 55 60 65 70 80) (lambda (percent) {
  (def 'fires (list-map (range trials) (lambda (i) (burn (plant [percent / 100])))))
  (func 'mean 'field {(floor [(apply + (list-map fires (lambda (f) (f field)))) / trials])})
  (print (string percent "%:") "burnt" (mean 'burnt) "left" (mean 'left) "minutes" (mean 'minutes)
         "crossed" (list-len (list-filter fires (lambda (f) f.crossed))))}))
