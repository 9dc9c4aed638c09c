; Makes sudoku puzzles by rubbing out squares of a full board, and solves them by backtracking.
(def 'seed 31 'guesses 0)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(func 'row 'i {(floor [i / 9])})
(func 'column 'i {(mod i 9)})
(func 'box 'i {[(floor [(row i) / 3]) * 3 + (floor [(column i) / 3])]})

(def 'peers (list-map (range 81) (lambda (i)
  (list-filter (range 81) (lambda (j)
    (&& [i != j] (|| [(row i) == (row j)] [(column i) == (column j)] [(box i) == (box j)])))))))

(func 'make-puzzle {
  (def 'shift (rand 9))
  (list-map (range 81) (lambda (i)
    (if [(rand 100) < 58]
      {0}
      {[1 + (mod (+ [(row i) * 3] (floor [(row i) / 3]) (column i) shift) 9)]})))})

(func 'candidates 'board 'i {
  (def 'used (list-repeat false 10))
  (list-for peers.[i] (lambda (j) (mutate 'used list-set board.[j] true)))
  (list-filter (range 1 10) (lambda (digit) (not used.[digit])))})

(func 'solve 'board 'i {
  (match
    {[i == 81] board}
    {[board.[i] != 0] (solve board [i + 1])}
    {true
      (def 'options (candidates board i) 'k 0 'answer none)
      (while {(&& (none? answer) [k < (list-len options)])} {
        (mutate 'guesses + 1)
        (set 'answer (solve (list-set board i options.[k]) [i + 1]))
        (mutate 'k + 1)})
      answer})})

(def 'corners 0 'last none)
(list-for (range 25) (lambda (n) {
  (set 'last (solve (make-puzzle) 0))
  (mutate 'corners + last.0 last.8 last.72 last.80)}))
(print "guesses" guesses "corners" corners)
(print (string-join last ""))
