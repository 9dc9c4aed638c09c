; Enciphers a text with a Vigenere key, then recovers the key from letter frequencies.
(def 'seed 5)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'words (string-split "the enemy fleet will leave these waters before seven send more men and keep every gate shut"))
(def 'plain (string-join (list-map (range 65000) (lambda (i) words.[(rand (list-len words))])) " "))

(func 'letter-number 'c {[(char-code c) - 97]})
(func 'number-letter 'n {(code-char [97 + (mod [n + 26] 26)])})

(func 'shift-text 'text 'key 'direction {
  (def 'shifts (list-map (string-split key "") letter-number) 'used 0)
  (string-join (list-map (string-split text "") (lambda (c)
    (if [c == " "] {c} {
      (def 'shift (shifts (mod used (list-len shifts))))
      (mutate 'used + 1)
      (number-letter [(letter-number c) + [direction * shift]])}))) "")})

(func 'column-counts 'letters 'start 'step {
  (def 'counts (dict))
  (list-for (range start (string-len letters) step) (lambda (i) {
    (def 'c (string-slice letters i [i + 1]))
    (mutate 'counts dict-set c [(?? (counts c) 0) + 1])}))
  counts})

(func 'coincidence 'counts {
  (def 'ns (dict-values counts))
  (def 'total (apply + ns))
  [(apply + (list-map ns (lambda (n) [n * [n - 1]]))) / [total * [total - 1]]]})

(func 'commonest 'counts {
  (list-reduce (list-sort (dict-keys counts)) none (lambda (c best)
    (if (or (none? best) {[(counts c) > (counts best)]}) {c} {best})))})

(func 'crack 'secret {
  (def 'letters (string-replace secret " " "") 'size 1)
  (while {[(coincidence (column-counts letters 0 size)) < 0.085]} {(mutate 'size + 1)})
  (string-join (list-map (range size) (lambda (i)
    (number-letter [(letter-number (commonest (column-counts letters i size))) - (letter-number "e")]))) "")})

(def 'secret (shift-text plain "lighthouses" 1))
(def 'key (crack secret))
(print (string-slice secret 0 50))
(print key [(shift-text secret key -1) == plain])
