(def 'parts (list))
(list-for (range 200000) (lambda (i) (mutate 'parts list-push (string "line " i "\n"))))
(print (string-len (string-join parts "")))
