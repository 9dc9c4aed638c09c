; Renders shiny balls with shadows and reflections, and prints a few rows as text.
(func 'vec 'x 'y 'z {(dict 'x x 'y y 'z z)})
(func 'add 'a 'b {(vec [a.x + b.x] [a.y + b.y] [a.z + b.z])})
(func 'sub 'a 'b {(vec [a.x - b.x] [a.y - b.y] [a.z - b.z])})
(func 'scale 'a 'k {(vec [a.x * k] [a.y * k] [a.z * k])})
(func 'dot 'a 'b {(+ [a.x * b.x] [a.y * b.y] [a.z * b.z])})
(func 'unit 'a {(scale a [1 / (sqrt (dot a a))])})

(def 'balls (list
  (dict 'centre (vec 0 0 5) 'radius 1 'colour 0.9 'shine 0.3)
  (dict 'centre (vec -2 0.2 6) 'radius 1.2 'colour 0.6 'shine 0.5)
  (dict 'centre (vec 1.6 -0.5 4) 'radius 0.5 'colour 1 'shine 0)
  (dict 'centre (vec 0 -101 5) 'radius 100 'colour 0.5 'shine 0.2)))
(def 'sun (unit (vec 1 2 -1)))

(func 'distance-to 'ball 'origin 'direction {
  (def 'offset (sub origin ball.centre))
  (def 'b (dot offset direction))
  (def 'd [[b * b] - (dot offset offset) + [ball.radius * ball.radius]])
  (if [d < 0] {none} {
    (def 't [(- b) - (sqrt d)])
    (if [t > 0.001] {t} {none})})})

(func 'nearest-hit 'origin 'direction {
  (def 'best none)
  (list-for balls (lambda (ball) {
    (def 't (distance-to ball origin direction))
    (if (and t {(or (none? best) {[t < best.t]})})
      {(set 'best (dict 'ball ball 't t))})}))
  best})

(func 'trace 'origin 'direction 'depth {
  (def 'hit (nearest-hit origin direction))
  (if (none? hit) {0.1} {
    (def 'ball hit.ball)
    (def 'point (add origin (scale direction hit.t)))
    (def 'normal (unit (sub point ball.centre)))
    (def 'light (if (nearest-hit point sun) {0} {(max 0 (dot normal sun))}))
    (def 'own [ball.colour * [0.15 + [0.85 * light]]])
    (if (&& [depth > 0] [ball.shine > 0])
      {(def 'bounce (sub direction (scale normal [2 * (dot direction normal)])))
       (+ [own * [1 - ball.shine]] [ball.shine * (trace point bounce [depth - 1])])}
      {own})})})

(def 'width 240 'height 160 'shades " .:-=+*#%@" 'eye (vec 0 0 0))
(def 'image (list-map (range height) (lambda (row)
  (list-map (range width) (lambda (col)
    (trace eye (unit (vec [col - [width / 2] / height] [height / 2 - row / height] 1)) 3))))))

(list-for (range 50 130 16) (lambda (row)
  (print (string-join (list-map (range 0 width 4) (lambda (col) {
    (def 'level (min 9 (floor [image.[row].[col] * 10])))
    (string-slice shades level [level + 1])})) ""))))
(def 'total 0)
(list-for image (lambda (row) (list-for row (lambda (pixel) (mutate 'total + (floor [pixel * 255]))))))
(print "brightness" total)
