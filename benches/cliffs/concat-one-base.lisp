(def 'xs (list))
(list-for (range 1000000) (lambda (i) (mutate 'xs list-push [i * 2])))
(print (list-len xs) (list-last xs))
