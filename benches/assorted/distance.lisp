; Edit distance between two strings, a row at a time.
(func 'distance 'a 'b {
  (def 'above (range [(string-len b) + 1]))
  (list-for (range (string-len a)) (lambda (i) {
    (def 'row (list [i + 1]) 'letter (string-slice a i [i + 1]))
    (list-for (range (string-len b)) (lambda (j) {
      (def 'change (if [letter == (string-slice b j [j + 1])] {0} {1}))
      (mutate 'row list-push (min [above.[j] + change] [above.[j + 1] + 1] [row.[j] + 1]))}))
    (set 'above row)}))
  (list-last above)})
(print (distance (string-repeat "intention" 130) (string-repeat "execution " 120)))
