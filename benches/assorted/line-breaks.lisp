; Breaks paragraphs into lines as evenly as possible, by dynamic programming, and justifies them.
(def 'seed 3)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'vocabulary (string-split "a of the river carried barges slowly past warehouses and neighbouring orchards in September fog"))
(func 'make-paragraph {
  (list-map (range [80 + (rand 120)]) (lambda (i) vocabulary.[(rand (list-len vocabulary))]))})

; For each word, the least cost of setting the rest from there, and where its line then ends.
(func 'best-breaks 'words 'width {
  (def 'n (list-len words))
  (def 'cost (list-repeat 0 [n + 1]) 'ends (list-repeat n n))
  (list-for (range [n - 1] -1 -1) (lambda (i) {
    (def 'best none 'j i 'used -1)
    (while {(and {[j < n]} {[[used + 1 + (string-len words.[j])] <= width]})} {
      (mutate 'used + 1 (string-len words.[j]))
      (mutate 'j + 1)
      (def 'spare (if [j == n] {0} {[width - used]}))
      (def 'total [spare * spare + cost.[j]])
      (if (or {(none? best)} {[total < best]}) {
        (set 'best total)
        (mutate 'ends list-set i j)})})
    (mutate 'cost list-set i best)}))
  (dict 'cost cost.0 'ends ends)})

(func 'justify 'words 'width {
  (def 'gaps [(list-len words) - 1])
  (def 'spaces [width - (list-reduce words 0 (lambda (w sum) [sum + (string-len w)]))])
  (string-join (list-map words (lambda (w i)
    (if [i == gaps] {w} {(string w (string-repeat " " (floor [[spaces + i] / gaps])))}))) "")})

(def 'lines (list) 'badness 0)
(list-for (range 550) (lambda (p) {
  (def 'words (make-paragraph) 'i 0)
  (def 'plan (best-breaks words 64))
  (mutate 'badness + plan.cost)
  (while {[i < (list-len words)]} {
    (def 'end plan.ends.[i])
    (def 'line (list-slice words i end))
    (mutate 'lines list-push (if [end == (list-len words)] {(string-join line " ")} {(justify line 64)}))
    (set 'i end)})}))
(print (list-len lines) "lines, badness" badness)
(print lines.0)
(print lines.1000)
