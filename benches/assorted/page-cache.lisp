; Replays page requests against three kinds of cache, each a dict of closures, and counts the hits.
(def 'seed 99)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})

(func 'first-in-first-out 'size {
  (def 'held (dict) 'queue (list))
  (dict 'name "fifo"
        'has? (lambda (page) (dict-has? held page))
        'add (lambda (page) {
          (if [(list-len queue) == size] {
            (mutate 'held dict-remove queue.0)
            (mutate 'queue list-slice 1)})
          (mutate 'held dict-set page true)
          (mutate 'queue list-push page)}))})

(func 'second-chance 'size {
  (def 'used (dict) 'slots (list-repeat none size) 'hand 0)
  (dict 'name "clock"
        'has? (lambda (page) (if (dict-has? used page) {(mutate 'used dict-set page true) true} {false}))
        'add (lambda (page) {
          (while {(and {slots.[hand]} {(used slots.[hand])})} {
            (mutate 'used dict-set slots.[hand] false)
            (set 'hand (mod [hand + 1] size))})
          (if slots.[hand] {(mutate 'used dict-remove slots.[hand])})
          (mutate 'slots list-set hand page)
          (mutate 'used dict-set page false)
          (set 'hand (mod [hand + 1] size))}))})

(func 'two-generations 'size {
  (def 'young (dict) 'old (dict))
  (func 'add 'page {
    (if [(dict-len young) >= [size / 2]] {(set 'old young 'young (dict))})
    (mutate 'young dict-set page true)})
  (dict 'name "generations"
        'has? (lambda (page) (match {(dict-has? young page) true} {(dict-has? old page) (add page) true}))
        'add add)})

(def 'requests (list-map (range 50000) (lambda (i) (string "/page/" (rand [1 + (rand [1 + (rand 6000)])])))))
(list-for (list first-in-first-out second-chance two-generations) (lambda (make) {
  (def 'cache (make 500) 'hits 0)
  (list-for requests (lambda (page)
    (if (cache.has? page) {(mutate 'hits + 1)} {(cache.add page)})))
  (print cache.name hits)}))
