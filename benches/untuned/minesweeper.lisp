; Plays many games of minesweeper by the two simple rules, and guesses when neither helps.
(def 'seed 99)
(func 'roll 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'rows 12 'cols 12 'mine-count 18)

(func 'neighbours 'spot {
  (def 'row (floor [spot / cols]) 'col (mod spot cols) 'found (list))
  (list-for '(-1 0 1) (lambda (dr)
    (list-for '(-1 0 1) (lambda (dc) {
      (def 'r [row + dr] 'c [col + dc])
      (if (&& (<= 0 r [rows - 1]) (<= 0 c [cols - 1]) (|| [dr != 0] [dc != 0]))
        {(mutate 'found list-push [r * cols + c])})}))))
  found})
(def 'spots (range [rows * cols]))
(def 'around (list-map spots neighbours))

(func 'lay-mines {
  (def 'mines (list-repeat false [rows * cols]) 'laid 0)
  (while {[laid < mine-count]} {
    (def 'spot (roll [rows * cols]))
    (if (not (mines spot)) {(mutate 'mines list-set spot true) (mutate 'laid + 1)})})
  mines})

(func 'play {
  (def 'mines (lay-mines))
  (def 'board (list-repeat 'hidden [rows * cols]) 'left [rows * cols - mine-count] 'guesses 0 'lost false)
  (func 'marked 'places 'mark {(list-filter places (lambda (s) [(board s) == mark]))})
  (func 'reveal 'spot {
    (if [(board spot) == 'hidden] {
      (def 'count (list-len (list-filter (around spot) (lambda (s) (mines s)))))
      (mutate 'board list-set spot count)
      (mutate 'left - 1)
      (if [count == 0] {(list-for (around spot) reveal)})})})
  (while {(&& [left > 0] (not lost))} {
    (def 'progress false)
    (list-for spots (lambda (spot) {
      (def 'shown (board spot))
      (if (and {(number? shown)} {[shown > 0]}) {
        (def 'hidden (marked (around spot) 'hidden))
        (def 'missing [shown - (list-len (marked (around spot) 'flag))])
        (match
          {[(list-len hidden) == 0] none}
          {[missing == 0] (list-for hidden reveal) (set 'progress true)}
          {[missing == (list-len hidden)]
            (list-for hidden (lambda (s) (mutate 'board list-set s 'flag)))
            (set 'progress true)})})}))
    (if (not progress) {
      (def 'choices (marked spots 'hidden))
      (def 'guess (choices (roll (list-len choices))))
      (mutate 'guesses + 1)
      (if (mines guess) {(set 'lost true)} {(reveal guess)})})})
  (dict 'won (not lost) 'guesses guesses 'left left)})

(def 'games (list-map (range 400) (lambda (i) (play))))
(print "won" (list-len (list-filter games (lambda (g) g.won))) "of" (list-len games))
(print "guesses" (list-reduce games 0 (lambda (g sum) [sum + g.guesses])))
(print "squares left" (list-reduce games 0 (lambda (g sum) [sum + g.left])))
