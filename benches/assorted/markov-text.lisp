; Learns which word follows each pair of words in a text, then babbles sentences of its own.
(def 'seed 99)
(func 'rand 'n {(set 'seed (mod [seed * 48271] 2147483647)) (mod seed n)})
(func 'pick 'items {(items (rand (list-len items)))})

(def 'adjectives (string-split "old quiet green hungry tiny brave sleepy golden wet clever"))
(def 'nouns (string-split "fox miller river crow queen boat garden child lantern wolf baker hill"))
(def 'verbs (string-split "sees follows paints fears greets carries finds forgets"))
(def 'links (string-split "and but while because"))
(func 'thing {
  (if [(rand 2) == 0] {(string "the " (pick nouns))} {(string "a " (pick adjectives) " " (pick nouns))})})
(func 'clause {
  (def 'text (string (thing) " " (pick verbs) " " (thing)))
  (if [(rand 3) == 0] {(string text " " (pick links) " " (clause))} {text})})

(func 'learn 'sentences {
  (def 'model (dict))
  (list-for sentences (lambda (sentence) {
    (def 'a "^" 'b "^")
    (list-for (list-push (string-split sentence) "$") (lambda (word) {
      (def 'key (string a " " b))
      (if (not (dict-has? model key)) {(mutate 'model dict-set key (list))})
      (mutate 'model dict-mutate key list-push word)
      (set 'a b 'b word)}))}))
  model})

(func 'babble 'model {
  (def 'words (list) 'a "^" 'b (pick (model "^ ^")))
  (while {(&& [b != "$"] [(list-len words) < 16])} {
    (mutate 'words list-push b)
    (def 'next (pick (model (string a " " b))))
    (set 'a b 'b next)})
  (def 'text (string-join words " "))
  (string (string-upper (string-slice text 0 1)) (string-slice text 1) ".")})

(def 'model (learn (list-map (range 25000) (lambda (i) (clause)))))
(def 'seen (dict) 'longest "")
(list-for (range 30000) (lambda (i) {
  (def 'sentence (babble model))
  (mutate 'seen dict-set sentence true)
  (if [(string-len sentence) > (string-len longest)] {(set 'longest sentence)})}))
(print (dict-len model) "pairs," (dict-len seen) "different sentences")
(print longest)
(print (babble model))
