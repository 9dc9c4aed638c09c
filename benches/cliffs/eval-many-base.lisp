; Works out forty formulas that are kept as functions.
(def 'rules (list-map (range 40) (lambda (n) (lambda (x) (+ n [x * 2] [x - 1])))) 'total 0)
(list-for (range 40000) (lambda (x) (list-for rules (lambda (rule) (mutate 'total + (rule x))))))
(print total)
