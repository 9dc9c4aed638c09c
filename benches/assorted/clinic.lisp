; Simulates a walk-in clinic event by event, with a binary heap of closures that are due at given times.
(def 'seed 2718)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'heap (list) 'now 0 'serial 0)

(func 'earlier? 'a 'b {(if [a.time == b.time] {[a.serial < b.serial]} {[a.time < b.time]})})
(func 'swap 'i 'j {(set 'heap (list-set (list-set heap i heap.[j]) j heap.[i]))})
(func 'sift-up 'i {
  (def 'parent (floor [[i - 1] / 2]))
  (if (and {[i > 0]} {(earlier? heap.[i] heap.[parent])}) {(swap i parent) (sift-up parent)})})
(func 'sift-down 'i {
  (def 'child [2 * i + 1] 'size (list-len heap))
  (if (and {[[child + 1] < size]} {(earlier? heap.[child + 1] heap.[child])}) {(mutate 'child + 1)})
  (if (and {[child < size]} {(earlier? heap.[child] heap.[i])}) {(swap i child) (sift-down child)})})
(func 'after 'delay 'action {
  (mutate 'heap list-push (dict 'time [now + delay] 'serial (mutate 'serial + 1) 'action action))
  (sift-up [(list-len heap) - 1])})
(func 'next-event {
  (def 'event heap.0)
  (swap 0 [(list-len heap) - 1])
  (mutate 'heap list-pop)
  (sift-down 0)
  event})

(func 'make-desk 'name 'staff 'minutes {
  (def 'line (list) 'served 0 'waited 0)
  (func 'call-next {
    (if (&& [staff > 0] [(list-len line) > 0]) {
      (def 'patient line.0)
      (mutate 'line list-slice 1)
      (mutate 'staff - 1)
      (mutate 'waited + [now - patient.since])
      (after [1 + (rand minutes)] (lambda () {
        (mutate 'staff + 1)
        (mutate 'served + 1)
        (patient.then)
        (call-next)}))})})
  (dict 'visit (lambda (then) {(mutate 'line list-push (dict 'since now 'then then)) (call-next)})
        'report (lambda () (print name "served" served "waited" waited)))})

(def 'reception (make-desk "reception" 3 9) 'doctors (make-desk "doctors" 16 58) 'pharmacy (make-desk "pharmacy" 4 20))
(def 'went-home 0)
(func 'go-home {(mutate 'went-home + 1)})
(func 'arrive 'remaining {
  (reception.visit (lambda ()
    (doctors.visit (lambda () (if [(rand 3) == 0] {(go-home)} {(pharmacy.visit go-home)})))))
  (if [remaining > 1] {(after (rand 5) (lambda () (arrive [remaining - 1])))})})

(arrive 14000)
(while {[(list-len heap) > 0]} {
  (def 'event (next-event))
  (set 'now event.time)
  (event.action)})
(list-for (list reception doctors pharmacy) (lambda (desk) (desk.report)))
(print went-home "went home by" now)
