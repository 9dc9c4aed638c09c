; Appends with list-concat, not list-push.
(def 'xs (list))
(list-for (range 1000000) (lambda (i) (mutate 'xs list-concat (list [i * 2]))))
(print (list-len xs) (list-last xs))
