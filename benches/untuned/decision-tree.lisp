; Learns decision trees of several depths that tell which mushrooms are safe, and tests them on others.
(def 'seed 1618)
(func 'roll 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'features (dict
  'cap '(flat bell cone round) 'colour '(white brown red yellow grey) 'smell '(faint almond foul spicy)
  'gills '(close wide) 'stalk '(thin thick bulbous) 'ring '(bare single double) 'place '(wood field path)))

(func 'mushroom {
  (def 'm (dict))
  (list-for (dict-keys features) (lambda (f) {
    (def 'choices (features f))
    (mutate 'm dict-set f (choices (roll (list-len choices))))}))
  (def 'bad (or {[m.smell == 'foul]}
                {(&& [m.colour == 'red] [m.gills == 'close])}
                {(&& [m.stalk == 'bulbous] [m.ring != 'bare] [m.place == 'wood])}))
  (if [(roll 20) == 0] {(set 'bad (not bad))})
  (dict-set m 'verdict (if bad {'poisonous} {'safe}))})

(func 'group-by 'rows 'feature {
  (list-reduce rows (dict) (lambda (row groups) {
    (def 'key (row feature))
    (dict-set groups key (list-push (?? (groups key) (list)) row))}))})
(func 'count-safe 'rows {(list-len (list-filter rows (lambda (row) [row.verdict == 'safe])))})
(func 'impurity 'rows {
  (def 'safe (count-safe rows) 'all (list-len rows))
  (floor [1000 * safe * [all - safe] / all])})
(func 'split-cost 'rows 'feature {
  (list-reduce (dict-values (group-by rows feature)) 0 (lambda (group sum) [sum + (impurity group)]))})

(func 'learn 'rows 'unused 'depth {
  (def 'guess (if [(count-safe rows) * 2 > (list-len rows)] {'safe} {'poisonous}))
  (if (or {[depth == 0]} {[(list-len rows) < 10]} {[(impurity rows) == 0]})
    {guess}
    {(def 'costs (list-map unused (lambda (f) (split-cost rows f))))
     (def 'best (unused (list-index costs (apply min costs))))
     (def 'others (list-filter unused (lambda (f) [f != best])))
     (def 'groups (group-by rows best) 'branches (dict))
     (list-for (dict-keys groups) (lambda (key)
       (mutate 'branches dict-set key (learn (groups key) others [depth - 1]))))
     (dict 'feature best 'branches branches 'guess guess)})})

(func 'classify 'tree 'row {
  (if (dict? tree) {(classify (?? (tree.branches (row tree.feature)) tree.guess) row)} {tree})})
(func 'leaves 'tree {
  (if (dict? tree) {(apply + (list-map (dict-values tree.branches) leaves))} {1})})

(def 'training (list-map (range 5000) (lambda (i) (mushroom))))
(def 'testing (list-map (range 2500) (lambda (i) (mushroom))))
(list-for (range 2 7) (lambda (depth) {
  (def 'tree (learn training (dict-keys features) depth))
  (def 'right (list-filter testing (lambda (row) [(classify tree row) == row.verdict])))
  (print "depth" depth "asks" tree.feature "first, leaves" (leaves tree) "right" (list-len right))}))
