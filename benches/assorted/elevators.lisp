; Simulates a bank of lifts in an office tower, with lifts and passengers as dicts.
(def 'seed 77 'floors 24 'capacity 8)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'waiting (list-repeat (list) floors))
(def 'delivered 0 'total-time 0 'longest 0)

(func 'new-lift 'id {(dict 'floor [id * 5] 'dir 1 'riders (list) 'door 0 'stops 0)})

(func 'arrive 'now {
  (def 'from (if [(rand 3) == 0] {0} {(rand floors)}))
  (def 'to (mod [from + 1 + (rand [floors - 1])] floors))
  (def 'person (dict 'to to 'since now 'dir (if [to > from] {1} {-1})))
  (mutate 'waiting list-set from (list-push waiting.[from] person))})

(func 'serve 'lift 'now {
  (def 'riders (list) 'left-behind (list) 'stopped false)
  (list-for lift.riders (lambda (p)
    (if [p.to == lift.floor]
      {(mutate 'delivered + 1)
       (mutate 'total-time + [now - p.since])
       (mutate 'longest max [now - p.since])
       (set 'stopped true)}
      {(mutate 'riders list-push p)})))
  (list-for waiting.[lift.floor] (lambda (p)
    (if (and {[p.dir == lift.dir]} {[(list-len riders) < capacity]})
      {(mutate 'riders list-push p) (set 'stopped true)}
      {(mutate 'left-behind list-push p)})))
  (mutate 'waiting list-set lift.floor left-behind)
  (if stopped
    {(dict-set lift 'riders riders 'door 2 'stops [lift.stops + 1])}
    {lift})})

(func 'move 'lift {
  (def 'next [lift.floor + lift.dir])
  (dict-set lift 'floor next 'dir (cond [next == 0] 1 [next == [floors - 1]] -1 lift.dir))})

(func 'tick 'lift 'now {
  (if [lift.door > 0]
    {(dict-set lift 'door [lift.door - 1])}
    {(serve (move lift) now)})})

(def 'lifts (list-map (range 4) new-lift))
(list-for (range 48000) (lambda (now) {
  (if [(rand 100) < 55] {(arrive now)})
  (set 'lifts (list-map lifts (lambda (lift) (tick lift now))))}))
(print "delivered" delivered "mean" (floor [total-time / delivered]) "longest" longest)
(print "stops" (string-join (list-map lifts (lambda (lift) lift.stops)) " "))
