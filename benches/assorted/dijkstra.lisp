; Shortest paths over a weighted grid, with a binary heap kept in a list.
(def 'size 170 'heap (list))
(func 'weight 'node {[1 + (mod [node * 7919] 13)]})
(func 'swap 'i 'j {
  (def 'held heap.[i])
  (mutate 'heap list-set i heap.[j])
  (mutate 'heap list-set j held)})
(func 'cost 'i {heap.[i].0})
(func 'add 'entry {
  (mutate 'heap list-push entry)
  (def 'i [(list-len heap) - 1])
  (while {(and {[i > 0]} {[(cost i) < (cost (floor [i - 1 / 2]))]})} {
    (def 'parent (floor [i - 1 / 2]))
    (swap i parent)
    (set 'i parent)})})
(func 'sink 'i {
  (def 'least i 'left [2 * i + 1] 'right [2 * i + 2] 'count (list-len heap))
  (if (and {[left < count]} {[(cost left) < (cost least)]}) {(set 'least left)})
  (if (and {[right < count]} {[(cost right) < (cost least)]}) {(set 'least right)})
  (if [least != i] {(swap i least) (sink least)})})
(func 'take {
  (def 'top heap.0)
  (swap 0 [(list-len heap) - 1])
  (mutate 'heap list-pop)
  (sink 0)
  top})
(func 'farthest 'start {
  (def 'done (dict) 'most 0)
  (add (list 0 start))
  (while {[(list-len heap) > 0]} {
    (def 'entry (take))
    (def 'far entry.0 'node entry.1)
    (if (not (dict-has? done node)) {
      (mutate 'done dict-set node far)
      (set 'most far)
      (list-for (list [node - size] [node + size] [node - 1] [node + 1]) (lambda (next)
        (if (and {(<= 0 next [size * size - 1])} {(not (dict-has? done next))})
          {(add (list [far + (weight next)] next))})))})})
  most})
(print (farthest 0) (farthest 777))
