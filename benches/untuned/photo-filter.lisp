; Cleans up a noisy grey picture with a chain of filters, and dithers it to black and white.
(def 'seed 808)
(func 'roll 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'width 200 'height 150)

(func 'clamp 'v 'low 'high {(max low (min high v))})
(func 'picture 'shade {
  (list-map (range height) (lambda (y) (list-map (range width) (lambda (x) (shade x y)))))})
(func 'pixel 'image 'x 'y {((image (clamp y 0 [height - 1])) (clamp x 0 [width - 1]))})

(func 'convolution 'kernel 'divisor {
  (lambda (image) (picture (lambda (x y) {
    (def 'sum 0)
    (list-for (range 3) (lambda (j)
      (list-for (range 3) (lambda (i)
        (mutate 'sum + [kernel.[j].[i] * (pixel image [x + i - 1] [y + j - 1])])))))
    (clamp (floor [sum / divisor]) 0 255)})))})

(func 'despeckle 'image {
  (picture (lambda (x y) {
    (def 'near (list (pixel image x y) (pixel image [x - 1] y) (pixel image [x + 1] y)
                     (pixel image x [y - 1]) (pixel image x [y + 1])))
    ((list-sort near) 2)}))})

(func 'equalise 'image {
  (def 'counts (list-repeat 0 256) 'below 0)
  (list-for image (lambda (row) (list-for row (lambda (v) (mutate 'counts list-set v [(counts v) + 1])))))
  (def 'levels (list-map counts (lambda (n) (floor [(mutate 'below + n) * 255 / [width * height]]))))
  (picture (lambda (x y) (levels (pixel image x y))))})

(func 'dither 'image {
  (func 'put 'x 'y 'v {(set 'image (list-set image y (list-set (image y) x v)))})
  (func 'spread 'x 'y 'amount {
    (if (&& [x >= 0] [x < width] [y < height]) {(put x y [image.[y].[x] + amount])})})
  (list-for (range height) (lambda (y)
    (list-for (range width) (lambda (x) {
      (def 'old image.[y].[x])
      (def 'new (if [old < 128] {0} {255}))
      (def 'part [old - new / 16])
      (put x y new)
      (spread [x + 1] y [part * 7])
      (spread [x - 1] [y + 1] [part * 3])
      (spread x [y + 1] [part * 5])
      (spread [x + 1] [y + 1] part)}))))
  image})

(def 'filters (dict
  'despeckle despeckle
  'blur (convolution '((1 2 1) (2 4 2) (1 2 1)) 16)
  'sharpen (convolution '((0 -1 0) (-1 5 -1) (0 -1 0)) 1)
  'equalise equalise
  'dither dither))

(def 'photo (picture (lambda (x y)
  (if [(roll 25) == 0] {255} {(floor (+ 110 (* 40 (sin [x / 9]) (cos [y / 13])) (roll 20)))}))))
(list-for (dict-keys filters) (lambda (name) {
  (set 'photo ((filters name) photo))
  (print name (apply + (list-map photo (lambda (row) (apply + row)))) (pixel photo 70 40))}))
