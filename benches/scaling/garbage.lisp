; N turns of a loop that keeps nothing: cells, lists, strings, dicts and closures.
(func 'main 'n {
  (def 'i 0)
  (while {[i < n]} {
    (func 'keep 'x {(list (cons x '()) (dict 'name (string "n" x)) keep)})
    (keep i)
    (mutate 'i + 1)})
  i})
(print (main (number args.0)))
