; Orders the jobs of a project so that each follows those it needs, and finds the ones with no slack.
(def 'seed 1905)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})

(func 'make-project 'size {
  (def 'jobs (dict))
  (list-for (range size) (lambda (i) {
    (def 'needs (if [i == 0]
      {(list)}
      {(list-map (range [1 + (rand 4)]) (lambda (k) (string "job" [i - 1 - (rand (min i 60))])))}))
    (mutate 'jobs dict-set (string "job" i) (dict 'days [1 + (rand 20)] 'needs needs))}))
  jobs})

(func 'in-order 'jobs {
  (def 'followers (dict) 'blocked (dict) 'queue (list) 'head 0)
  (list-for (dict-keys jobs) (lambda (name) {
    (def 'needs jobs.[name].needs)
    (mutate 'blocked dict-set name (list-len needs))
    (if [(list-len needs) == 0] {(mutate 'queue list-push name)})
    (list-for needs (lambda (need)
      (mutate 'followers dict-set need (list-push (?? (followers need) (list)) name))))}))
  (while {[head < (list-len queue)]} {
    (list-for (?? (followers queue.[head]) (list)) (lambda (next) {
      (mutate 'blocked dict-mutate next - 1)
      (if [(blocked next) == 0] {(mutate 'queue list-push next)})}))
    (mutate 'head + 1)})
  queue})

(func 'plan 'jobs {
  (def 'order (in-order jobs) 'finish (dict) 'deadline (dict))
  (list-for order (lambda (name) {
    (def 'job (jobs name))
    (def 'start (list-reduce job.needs 0 (lambda (need latest) (max latest (finish need)))))
    (mutate 'finish dict-set name [start + job.days])}))
  (def 'length (list-reduce (dict-values finish) 0 max))
  (list-for (list-reverse order) (lambda (name) {
    (def 'job (jobs name))
    (def 'start [(?? (deadline name) length) - job.days])
    (list-for job.needs (lambda (need)
      (mutate 'deadline dict-set need (min start (?? (deadline need) length)))))}))
  (dict 'length length
        'critical (list-filter order (lambda (name) [(finish name) == (?? (deadline name) length)])))})

(def 'days 0 'critical 0)
(list-for (range 12) (lambda (n) {
  (def 'result (plan (make-project 2500)))
  (mutate 'days + result.length)
  (mutate 'critical + (list-len result.critical))}))
(print "days" days)
(print "critical jobs" critical)
