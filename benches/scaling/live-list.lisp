; Grows an indexed list to N items, and then replaces each.
(def 'n (number args.0) 'xs (list) 'i 0)
(while {[i < n]} {(mutate 'xs list-push i) (mutate 'i + 1)})
(while {[i > 0]} {(mutate 'i - 1) (mutate 'xs list-set i [(xs i) * 2])})
(print (list-reduce xs 0 +))
