; Finds the shortest ladders between made-up words, one letter at a time, by breadth-first search.
(def 'seed 640)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'consonants (string-split "bdglmnprst" "") 'vowels (string-split "aeiou" ""))
(func 'letters-at 'i {(if [(mod i 2) == 0] {consonants} {vowels})})
(func 'make-word {
  (string-join (list-map (range 5) (lambda (i) {
    (def 'letters (letters-at i))
    letters.[(rand (list-len letters))]})) "")})

(def 'words (list-map (range 5000) (lambda (i) (make-word))))
(def 'known (list-reduce words (dict) (lambda (word so-far) (dict-set so-far word true))))

(func 'neighbours 'word {
  (def 'found (list))
  (list-for (range 5) (lambda (i) {
    (def 'before (string-slice word 0 i) 'after (string-slice word [i + 1]))
    (list-for (letters-at i) (lambda (letter) {
      (def 'other (string before letter after))
      (if (and {[other != word]} {(dict-has? known other)}) {(mutate 'found list-push other)})}))}))
  found})

(func 'trace-back 'came-from 'word 'path {
  (if [word == ""] {path} {(trace-back came-from (came-from word) (cons word path))})})

(func 'ladder 'start 'goal {
  (def 'came-from (dict start "") 'queue (list start))
  (while {(&& [(list-len queue) > 0] (not (dict-has? came-from goal)))} {
    (def 'word queue.0)
    (set 'queue (list-slice queue 1))
    (list-for (neighbours word) (lambda (next)
      (if (not (dict-has? came-from next)) {
        (mutate 'came-from dict-set next word)
        (mutate 'queue list-push next)})))})
  (if (dict-has? came-from goal) {(trace-back came-from goal '())} {'()})})

(def 'rungs 0 'longest '())
(list-for (range 7) (lambda (i) {
  (def 'path (ladder words.[i] words.[i + 100]))
  (mutate 'rungs + (list-len path))
  (if [(list-len path) > (list-len longest)] {(set 'longest path)})}))
(print (dict-len known) "words," rungs "rungs")
(print (string-join longest " "))
