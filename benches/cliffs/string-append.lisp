; Builds a text by appending to it, not by joining its parts at the end.
(def 'text "")
(list-for (range 200000) (lambda (i) (set 'text (string text "line " i "\n"))))
(print (string-len text))
