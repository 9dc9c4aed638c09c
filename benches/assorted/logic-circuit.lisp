; Builds an adder out of gates and wires, which are closures, and lets signals ripple through it.
(def 'pending (list) 'events 0)
(func 'later 'action {(mutate 'pending list-push action)})
(func 'settle {
  (def 'ticks 0)
  (while {[(list-len pending) > 0]} {
    (def 'now pending)
    (set 'pending (list))
    (list-for now (lambda (action) {(mutate 'events + 1) (action)}))
    (mutate 'ticks + 1)})
  ticks})

(func 'make-wire {
  (def 'level false 'watchers (list))
  (dict
    'get (lambda () level)
    'put (lambda (new)
      (if [new != level] {
        (set 'level new)
        (list-for watchers (lambda (watcher) (watcher)))}))
    'watch (lambda (watcher) {(mutate 'watchers list-push watcher) (watcher)}))})

(func 'gate 'rule 'a 'b {
  (def 'out (make-wire))
  (func 'changed {
    (def 'result (rule (a.get) (b.get)))
    (later (lambda () (out.put result)))})
  (a.watch changed)
  (b.watch changed)
  out})

(func 'full-adder 'a 'b 'carry {
  (def 'half (gate != a b))
  (dict 'sum (gate != half carry) 'carry (gate || (gate && a b) (gate && half carry)))})

(def 'bits 16)
(func 'make-bus {(list-map (range bits) (lambda (i) (make-wire)))})
(def 'xs (make-bus) 'ys (make-bus) 'sums (list) 'carry (make-wire))
(list-for (range bits) (lambda (i) {
  (def 'stage (full-adder xs.[i] ys.[i] carry))
  (mutate 'sums list-push stage.sum)
  (set 'carry stage.carry)}))
(mutate 'sums list-push carry)

(func 'write-bus 'bus 'n {
  (list-for bus (lambda (wire) {
    (wire.put [(mod n 2) == 1])
    (set 'n (floor [n / 2]))}))})
(func 'read-bus 'bus {
  (list-reduce (list-reverse bus) 0 (lambda (wire n) [n * 2 + (if (wire.get) {1} {0})]))})

(def 'right 0 'slowest 0)
(list-for (range 4000) (lambda (i) {
  (def 'x (mod [i * 7919] 65536) 'y (mod [i * i + 12345] 65536))
  (write-bus xs x)
  (write-bus ys y)
  (set 'slowest (max slowest (settle)))
  (if [(read-bus sums) == [x + y]] {(mutate 'right + 1)})}))
(print right "sums right")
(print events "events, at most" slowest "ticks")
