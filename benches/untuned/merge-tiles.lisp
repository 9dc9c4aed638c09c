; Plays 2048, each turn taking the slide that scores best and leaves the most room.
(def 'seed 2048)
(func 'rand 'n {(set 'seed (mod [seed * 48271] 2147483647)) (mod seed n)})

(func 'slide-row 'row {
  (def 'tiles (list-filter row (lambda (t) [t != 0])))
  (def 'merged (list) 'points 0 'i 0)
  (while {[i < (list-len tiles)]} {
    (if [tiles.[i] == tiles.[i + 1]]
      {(mutate 'merged list-push [2 * tiles.[i]])
       (mutate 'points + [2 * tiles.[i]])
       (mutate 'i + 2)}
      {(mutate 'merged list-push tiles.[i])
       (mutate 'i + 1)})})
  (dict 'row (list-concat merged (list-repeat 0 [4 - (list-len merged)])) 'points points)})

(func 'transpose 'board {(list-map (range 4) (lambda (c) (list-map board (lambda (row) row.[c]))))})
(func 'mirror 'board {(list-map board (lambda (row) (list-reverse row)))})

(func 'slide 'board 'way {
  (def 'upright (|| [way == 'up] [way == 'down]) 'backwards (|| [way == 'right] [way == 'down]))
  (if upright {(mutate 'board transpose)})
  (if backwards {(mutate 'board mirror)})
  (def 'points 0)
  (set 'board (list-map board (lambda (row) {
    (def 'result (slide-row row))
    (mutate 'points + result.points)
    result.row})))
  (if backwards {(mutate 'board mirror)})
  (if upright {(mutate 'board transpose)})
  (dict 'board board 'points points)})

(func 'gaps 'board {
  (def 'found (list))
  (list-for (range 4) (lambda (r)
    (list-for (range 4) (lambda (c) (if [board.[r].[c] == 0] {(mutate 'found list-push (list r c))})))))
  found})

(func 'add-tile 'board {
  (def 'free (gaps board))
  (def 'spot (free (rand (list-len free))))
  (list-set board spot.0 (list-set board.[spot.0] spot.1 (if [(rand 10) == 0] {4} {2})))})

(func 'play 'board 'score 'turns {
  (def 'best none 'best-worth -1)
  (list-for '(left up right down) (lambda (way) {
    (def 'move (slide board way))
    (if [move.board != board] {
      (def 'worth [move.points + [4 * (list-len (gaps move.board))]])
      (if [worth > best-worth] {(set 'best move 'best-worth worth)})})}))
  (if best
    {(play (add-tile best.board) [score + best.points] [turns + 1])}
    {(dict 'board board 'score score 'turns turns)})})

(def 'games (list-map (range 18) (lambda (i) (play (add-tile (add-tile (list-repeat (list 0 0 0 0) 4))) 0 0))))
(def 'top (list-sort games (lambda (a b) [a.score > b.score])).0)
(print "turns" (list-reduce games 0 (lambda (g sum) [sum + g.turns])) "best score" top.score)
(list-for top.board (lambda (row) (print (string-join row " "))))
