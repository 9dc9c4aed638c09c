; Matches graduates to hospitals by proposals and rejections, then checks that nobody would swap.
(def 'seed 314)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(func 'shuffle 'items {
  (list-for (range [(list-len items) - 1] 0 -1) (lambda (i) {
    (def 'j (rand [i + 1]))
    (def 'held items.[i])
    (mutate 'items list-set i items.[j])
    (mutate 'items list-set j held)}))
  items})

(def 'graduates (list-map (range 300) (lambda (i) (string "grad" i))))
(def 'hospitals (list-map (range 40) (lambda (i) (string "hospital" i))))
(def 'places 7)

(func 'assign 'wishes 'ranks {
  (def 'waiting graduates 'tried (dict) 'staff (dict) 'proposals 0)
  (list-for hospitals (lambda (h) (mutate 'staff dict-set h (list))))
  (while {[(list-len waiting) > 0]} {
    (def 'g (list-last waiting))
    (mutate 'waiting list-pop)
    (def 'n (?? (tried g) 0))
    (def 'h ((wishes g) n))
    (if h {
      (mutate 'tried dict-set g [n + 1])
      (mutate 'proposals + 1)
      (def 'rank (ranks h))
      (def 'team (list-sort (list-push (staff h) g) (lambda (a b) [(rank a) < (rank b)])))
      (if [(list-len team) > places] {
        (mutate 'waiting list-push (list-last team))
        (mutate 'team list-pop)})
      (mutate 'staff dict-set h team)})})
  (dict 'staff staff 'proposals proposals)})

(def 'proposals 0 'unstable 0 'first-choices 0)
(list-for (range 20) (lambda (year) {
  (def 'wishes (dict) 'ranks (dict))
  (list-for graduates (lambda (g) (mutate 'wishes dict-set g (shuffle hospitals))))
  (list-for hospitals (lambda (h) {
    (def 'rank (dict))
    (list-for (shuffle graduates) (lambda (g) (mutate 'rank dict-set g (dict-len rank))))
    (mutate 'ranks dict-set h rank)}))
  (def 'result (assign wishes ranks))
  (mutate 'proposals + result.proposals)
  (list-for hospitals (lambda (h)
    (list-for (result.staff h) (lambda (g) {
      (def 'choice (list-index (wishes g) h))
      (if [choice == 0] {(mutate 'first-choices + 1)})
      (list-for (list-slice (wishes g) 0 choice) (lambda (better)
        (if [ranks.[better].[g] < ranks.[better].(list-last (result.staff better))] {(mutate 'unstable + 1)})))}))))
  (if [year == 0] {(print (string-join result.staff.hospital0 ", "))})}))
(print proposals "proposals," first-choices "first choices," unstable "unstable pairs")
