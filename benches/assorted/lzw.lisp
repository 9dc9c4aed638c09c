; Compresses a made-up server log with LZW, expands it again, and compares the two.
(def 'seed 5)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(func 'pick 'items {items.[(rand (list-len items))]})
(def 'verbs (list "GET" "GET" "POST" "PUT") 'pages (list "index" "cart" "search" "login" "help"))
(func 'log-line {
  (string (pick verbs) " /" (pick pages) "?id=" (rand 500) " " (pick (list 200 200 304 404)) "\n")})
(def 'limit 16384)

(func 'compress 'text {
  (def 'table (dict) 'codes (list) 'current "")
  (list-for (range 128) (lambda (i) (mutate 'table dict-set (code-char i) i)))
  (list-for (string-split text "") (lambda (c) {
    (def 'longer (string current c))
    (if (dict-has? table longer)
      {(set 'current longer)}
      {(mutate 'codes list-push (table current))
       (if [(dict-len table) < limit] {(mutate 'table dict-set longer (dict-len table))})
       (set 'current c)})}))
  (list-push codes (table current))})

(func 'expand 'codes {
  (def 'table (list-map (range 128) (lambda (i) (code-char i))))
  (def 'previous table.[codes.0])
  (def 'pieces (list previous))
  (list-for (list-slice codes 1) (lambda (code) {
    (def 'entry (if [code < (list-len table)]
      {table.[code]}
      {(string previous (string-slice previous 0 1))}))
    (mutate 'pieces list-push entry)
    (if [(list-len table) < limit]
      {(mutate 'table list-push (string previous (string-slice entry 0 1)))})
    (set 'previous entry)}))
  (string-join pieces "")})

(def 'text (string-join (list-map (range 22000) (lambda (i) (log-line))) ""))
(def 'codes (compress text))
(print (string-len text) "characters," (list-len codes) "codes")
(print "checksum" (list-reduce codes 0 (lambda (code sum) (mod [sum * 31 + code] 1000003))))
(print "round trip" [(expand codes) == text])
