; Plans a van's round of deliveries: nearest stop first, then reversing stretches while that shortens it.
(define seed 4711)
(define roll (lambda (n) {(set 'seed (mod (* seed 16807) 2147483647)) (mod seed n)}))

(define distance (lambda (a b) {
  (define dx (- a.x b.x))
  (define dy (- a.y b.y))
  (sqrt (+ (* dx dx) (* dy dy)))}))

(define route-length (lambda (route) {
  (define total 0)
  (define previous (list-last route))
  (list-for route (lambda (stop) {
    (mutate 'total + (distance previous stop))
    (set 'previous stop)}))
  total}))

(define nearest (lambda (here stops) {
  (define best 0)
  (list-for (range 1 (list-len stops)) (lambda (i)
    (if (< (distance here (stops i)) (distance here (stops best))) {(set 'best i)})))
  best}))

(define greedy (lambda (route waiting)
  (if (== (list-len waiting) 0)
    {route}
    {(define i (nearest (list-last route) waiting))
     (greedy (list-push route (waiting i)) (list-remove waiting i))})))

(define reverse-stretch (lambda (route from to)
  (list-concat (list-slice route 0 from)
               (list-reverse (list-slice route from (+ to 1)))
               (list-slice route (+ to 1)))))

(define improve (lambda (route) {
  (define n (list-len route))
  (define changed false)
  (list-for (range 1 (- n 1)) (lambda (i)
    (list-for (range (+ i 1) n) (lambda (j)
      (with 'a (route (- i 1)) 'b (route i) 'c (route j) 'd (route (mod (+ j 1) n)) {
        (if (< (+ (distance a c) (distance b d) 0.001) (+ (distance a b) (distance c d))) {
          (set 'route (reverse-stretch route i j))
          (set 'changed true)})})))))
  (if changed {(improve route)} {route})}))

(list-for '(monday tuesday wednesday thursday friday) (lambda (day) {
  (define depot (dict 'name "depot" 'x 500 'y 500))
  (define stops (list-map (range (+ 170 (roll 40))) (lambda (i)
    (dict 'name (string "no." (+ i 1)) 'x (roll 1000) 'y (roll 1000)))))
  (define draft (greedy (list depot) stops))
  (define final (improve draft))
  (print day (list-len stops) "stops:" (floor (route-length draft)) "->" (floor (route-length final))
         "starting at" final.1.name)}))
