; Passes list-map itself to a helper.
(func 'run 'how 'xs 'f {(how xs f)})
(def 'xs (range 100) 'total 0)
(list-for (range 30000) (lambda (i)
  (mutate 'total + (list-len (run list-map xs (lambda (x) [x + 1]))))))
(print total)
