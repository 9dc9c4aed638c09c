(def 'queue (range 20000) 'total 0)
(list-for (range 600000) (lambda (i) {
  (mutate 'total + queue.0)
  (set 'queue (list-slice queue 1))
  (mutate 'queue list-push i)}))
(print total)
