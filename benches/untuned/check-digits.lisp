; Checks card numbers, ISBNs and IBANs that were typed with slips, and counts the reasons for refusing them.
(def 'seed 31337)
(func 'roll 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(func 'some-digits 'n {(string-join (list-map (range n) (lambda (i) (roll 10))) "")})

(func 'digit 'ch {(?? (string-find "0123456789" ch) -1)})
(func 'digits 'text {
  (list-map (string-split text "") (lambda (ch) {
    (def 'd (digit ch))
    (if [d < 0] {(error "not a digit")})
    d}))})

(func 'luhn 'text {
  (def 'doubled (list-map (list-reverse (digits text)) (lambda (d i)
    (cond [(mod i 2) == 0] d
          [d < 5] [d * 2]
          [d * 2 - 9]))))
  (mod (apply + doubled) 10)})
(func 'isbn 'text {
  (mod (apply + (list-map (digits text) (lambda (d i) (if [(mod i 2) == 0] {d} {[d * 3]})))) 10)})
(func 'iban 'text {
  (list-reduce (string-split (string (string-slice text 4) (string-slice text 0 4)) "") 0 (lambda (ch rest)
    (if [(digit ch) >= 0]
      {(mod [rest * 10 + (digit ch)] 97)}
      {(mod [rest * 100 + (char-code ch) - 55] 97)})))})

(func 'new-card {
  (def 'body (string "4" (some-digits 14)))
  (string body (mod [10 - (luhn (string body "0"))] 10))})
(func 'new-isbn {
  (def 'body (string "978" (some-digits 9)))
  (string body (mod [10 - (isbn body)] 10))})
(func 'new-iban {
  (def 'account (string "CELL" (some-digits 14)))
  (def 'check [98 - (iban (string "GB00" account))])
  (string "GB" (if [check < 10] {"0"} {""}) check account)})

(def 'kinds (list
  (dict 'name "card" 'size 16 'make new-card 'sum luhn 'wanted 0)
  (dict 'name "isbn" 'size 13 'make new-isbn 'sum isbn 'wanted 0)
  (dict 'name "iban" 'size 22 'make new-iban 'sum iban 'wanted 1)))

(func 'type-in 'text {
  (def 'at (roll [(string-len text) - 1]) 'slip (roll 10))
  (def 'before (string-slice text 0 at) 'after (string-slice text [at + 2]))
  (def 'a (string-slice text at [at + 1]) 'b (string-slice text [at + 1] [at + 2]))
  (match
    {[slip == 0] (string before b a after)}
    {[slip == 1] (string before b after)}
    {[slip == 2] (string before "o" b after)}
    {[slip < 6] (string " " before a "-" b (string-lower after))}
    {true text})})

(func 'validate 'kind 'typed {
  (def 'text (string-upper (string-replace (string-trim typed) "-" "")))
  (if [(string-len text) != kind.size] {(error "wrong length")})
  (if [(kind.sum text) != kind.wanted] {(error "bad check digit")})
  "accepted"})

(list-for kinds (lambda (kind) {
  (def 'tally (dict))
  (list-for (range 7000) (lambda (i) {
    (def 'typed (type-in (kind.make)))
    (def 'verdict (try {(validate kind typed)} (lambda (why) why)))
    (mutate 'tally dict-set verdict [(?? (tally verdict) 0) + 1])}))
  (def 'parts (list-map (list-sort (dict-keys tally)) (lambda (v) (string v " " (tally v)))))
  (print (string kind.name ":") (string-join parts ", "))}))
