; Builtins that call functions: map, filter, reduce and sort.
(func 'score 'seed {
  (def 'mixed (list-map (range 200) (lambda 'x {[x * seed + 7 mod 1009]})))
  (def 'even (list-filter mixed (lambda 'x {[[x mod 2] == 0]})))
  (def 'sorted (list-sort even (lambda 'a 'b {[a > b]})))
  (list-reduce sorted 0 (lambda 'x 'total {[total * 3 + x mod 1000003]}))})
(def 'total 0)
(list-for (range 1 5000) (lambda 'seed {(mutate 'total + (score seed))}))
(print total)
