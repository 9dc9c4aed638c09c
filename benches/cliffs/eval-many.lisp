; Works out forty formulas that are kept as data, with one `eval`.
(def 'rules (list-map (range 40) (lambda (n) (cons '+ (cons n '([x * 2] [x - 1]))))) 'total 0)
(list-for (range 40000) (lambda (x) (list-for rules (lambda (rule) (mutate 'total + (eval rule))))))
(print total)
