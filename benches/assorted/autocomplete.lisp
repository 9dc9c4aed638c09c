; Stores made-up search words in a trie, and suggests the commonest completions of prefixes.
(def 'seed 77)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'letters (string-split "etaoinshrd" ""))
(func 'make-word 'size {(string-join (list-map (range size) (lambda (i) letters.[(rand 10)])) "")})

(def 'empty-node (dict 'count 0 'children (dict)))
(func 'insert 'node 'word 'at {
  (if [at == (string-len word)]
    {(dict-mutate node 'count + 1)}
    {(def 'c (string-slice word at [at + 1]))
     (def 'child (insert (?? (node.children c) empty-node) word [at + 1]))
     (dict-set node 'children (dict-set node.children c child))})})

(func 'find 'node 'prefix {
  (list-reduce (string-split prefix "") node (lambda (c here) (and here {(here.children c)})))})

(func 'collect 'node 'prefix 'found {
  (if [node.count > 0] {(mutate 'found list-push (dict 'word prefix 'count node.count))})
  (list-for (dict-keys node.children) (lambda (c)
    (set 'found (collect (node.children c) (string prefix c) found))))
  found})

(func 'commoner? 'a 'b {
  (if [a.count == b.count] {[(string-compare a.word b.word) < 0]} {[a.count > b.count]})})

(func 'suggest 'trie 'prefix {
  (def 'node (find trie prefix))
  (if node
    {(def 'ranked (list-sort (collect node prefix (list)) commoner?))
     (list-map (list-slice ranked 0 3) (lambda (entry) entry.word))}
    {(list)})})

(def 'trie empty-node)
(list-for (range 22000) (lambda (i) (mutate 'trie insert (make-word [3 + (rand 4)]) 0)))
(def 'offered 0 'characters 0)
(list-for (range 6000) (lambda (i)
  (list-for (suggest trie (make-word [3 + (rand 2)])) (lambda (word) {
    (mutate 'offered + 1)
    (mutate 'characters + (string-len word))}))))
(print offered characters)
(list-for (list "t" "sh" "tea") (lambda (prefix) (print prefix "->" (string-join (suggest trie prefix) " "))))
