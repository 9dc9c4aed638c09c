; Peels a cloud of points like an onion, one convex hull at a time, and measures the layers.
(def 'seed 404)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})

(func 'cross 'o 'a 'b {[[[a.x - o.x] * [b.y - o.y]] - [[a.y - o.y] * [b.x - o.x]]]})
(func 'distance 'a 'b {
  (def 'dx [a.x - b.x] 'dy [a.y - b.y])
  (sqrt [[dx * dx] + [dy * dy]])})
(func 'before? 'a 'b {
  (match {[a.x != b.x] [a.x < b.x]}
         {[a.y != b.y] [a.y < b.y]}
         {true [a.id < b.id]})})

(func 'half-hull 'points {
  (def 'chain (list))
  (list-for points (lambda (p) {
    (while {(and [(list-len chain) >= 2]
                 {[(cross (chain [(list-len chain) - 2]) (list-last chain) p) <= 0]})}
      {(mutate 'chain list-pop)})
    (mutate 'chain list-push p)}))
  (list-pop chain)})
(func 'hull 'sorted {(list-concat (half-hull sorted) (half-hull (list-reverse sorted)))})

(func 'perimeter 'corners {
  (def 'total 0 'previous (list-last corners))
  (list-for corners (lambda (p) {(mutate 'total + (distance previous p)) (set 'previous p)}))
  total})

(def 'points (list-map (range 5000) (lambda (i) (dict 'id i 'x (rand 10000) 'y (rand 10000)))))
(mutate 'points list-sort before?)
(def 'layers 0 'most 0 'fence 0)
(while {[(list-len points) >= 3]} {
  (def 'corners (hull points))
  (def 'used (list-reduce corners (dict) (lambda (p seen) (dict-set seen p.id true))))
  (mutate 'layers + 1)
  (mutate 'most max (list-len corners))
  (mutate 'fence + (perimeter corners))
  (mutate 'points list-filter (lambda (p) (not (dict-has? used p.id))))})
(print layers "layers, the largest with" most "corners")
(print "fence" (floor fence) "left over" (list-len points))
