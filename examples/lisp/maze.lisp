; Finds the shortest way through a maze, breadth first, and draws it.
(def 'maze (list-map (list
  "###########################"
  "#S    #       #     #     #"
  "##### # ##### # ### # ### #"
  "#     #     #   #   #   # #"
  "# ######### ##### ##### # #"
  "#           #   #       # #"
  "# ########### # ######### #"
  "#             #          E#"
  "###########################")
  (lambda (row) (string-split row ""))))

(func 'square 'at {maze.[at.y].[at.x]})
(func 'key 'at {(string at.x "," at.y)})

(func 'neighbours 'at {
  (list-map '((1 0) (-1 0) (0 1) (0 -1))
    (lambda (step) (dict 'x [at.x + step.0] 'y [at.y + step.1] 'from at)))})

; Each place in the queue remembers the place that it was reached from.
(func 'search 'queue 'seen {
  (def 'at queue.0 'rest (list-slice queue 1))
  (match
    {(none? at) (error "there is no way through")}
    {[(square at) == "E"] at}
    {[[(square at) == "#"] || (seen (key at))] (search rest seen)}
    {true (search (list-concat rest (neighbours at)) (dict-set seen (key at) true))})})

(def 'at (search (list (dict 'x 1 'y 1)) (dict)).from 'steps 1)
(while {at.from} {
  (mutate 'maze list-set at.y (list-set maze.[at.y] at.x "·"))
  (mutate 'steps + 1)
  (set 'at at.from)})

(list-for maze (lambda (row) (print (string-join row))))
(print steps "steps")
