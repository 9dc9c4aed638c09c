; Building, joining and slicing strings.
(func 'line 'row {
  (def 'text "" 'column 0)
  (while {[column < 20]} {
    (mutate 'text string [row * column mod 1000] ",")
    (mutate 'column + 1)})
  text})
(def 'lines (list) 'commas 0)
(list-for (range 30000) (lambda (row) (mutate 'lines list-push (line row))))
(def 'page (string-join lines "\n") 'at 0)
(while {[at < (string-len page)]} {
  (if [(string-slice page at [at + 1]) == ","] {(mutate 'commas + 1)})
  (mutate 'at + 1)})
(print commas at)
