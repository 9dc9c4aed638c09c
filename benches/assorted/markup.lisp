; Turns notes in a small markup language, with headings, bullets and emphasis, into HTML.
(def 'seed 404)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'words (string-split "the kettle *must* boil before _any_ tea is `poured` & salt < sugar in most recipes"))
(def 'openers (list "# " "## " "- " "- " "- " "" "" ""))
(func 'make-line {
  (if [(rand 6) == 0]
    {""}
    {(string openers.[(rand 8)]
             (string-join (list-map (range [3 + (rand 7)]) (lambda (i) words.[(rand (list-len words))])) " "))})})

(def 'tags (dict "*" "b" "_" "i" "`" "code") 'entities (dict "&" "&amp;" "<" "&lt;"))
(func 'starts-with? 's 'prefix {[(string-slice s 0 (string-len prefix)) == prefix]})

(func 'inline 'text {
  (def 'out (list) 'open (list))
  (list-for (string-split text "") (lambda (c)
    (match
      {(dict-has? entities c) (mutate 'out list-push (entities c))}
      {(not (dict-has? tags c)) (mutate 'out list-push c)}
      {[(list-last open) == c] (mutate 'open list-pop) (mutate 'out list-push (string "</" (tags c) ">"))}
      {true (mutate 'open list-push c) (mutate 'out list-push (string "<" (tags c) ">"))})))
  (string-join out "")})

(def 'blocks 0)
(func 'render 'source {
  (def 'html (list) 'inside none)
  (func 'emit 'line {(mutate 'html list-push line)})
  (func 'enter 'tag {
    (if [inside != tag] {
      (if inside {(emit (string "</" inside ">"))})
      (if tag {(emit (string "<" tag ">")) (mutate 'blocks + 1)})
      (set 'inside tag)})})
  (list-for (string-split source "\n") (lambda (line)
    (match
      {[line == ""] (enter none)}
      {(starts-with? line "## ") (enter none) (emit (string "<h2>" (inline (string-slice line 3)) "</h2>"))}
      {(starts-with? line "# ") (enter none) (emit (string "<h1>" (inline (string-slice line 2)) "</h1>"))}
      {(starts-with? line "- ") (enter "ul") (emit (string "<li>" (inline (string-slice line 2)) "</li>"))}
      {true (enter "p") (emit (inline line))})))
  (enter none)
  (string-join html "\n")})

(def 'source (string-join (list-map (range 13000) (lambda (i) (make-line))) "\n"))
(def 'page (render source))
(print (string-len source) (string-len page) blocks)
(print (string-replace (string-slice page 5000 5100) "\n" " "))
