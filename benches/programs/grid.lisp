; Reading and updating lists by index, and small dicts used as records.
(func 'distance 'a 'b {
  (def 'above (range [(list-len b) + 1]) 'i 0)
  (while {[i < (list-len a)]} {
    (def 'row (list-repeat [i + 1] (list-len above)) 'j 0)
    (while {[j < (list-len b)]} {
      (def 'cost (if [(a i) == (b j)] {0} {1}))
      (mutate 'row list-set [j + 1] (min [(above j) + cost] [(above [j + 1]) + 1] [(row j) + 1]))
      (mutate 'j + 1)})
    (set 'above row)
    (mutate 'i + 1)})
  (list-last above)})
(func 'move 'body {(dict-set body 'x [body.x + body.speed] 'speed [body.speed * 7 + 1 mod 11])})
(func 'main {
  (def 'body (dict 'x 0 'speed 1) 'step 0)
  (while {[step < 1000000]} {(mutate 'body move) (mutate 'step + 1)})
  (func 'word 'k {(list-map (range 1500) (lambda (n) [n * n * k mod 23]))})
  (print (distance (word 3) (word 5)) body.x)})
(main)
