; Leaves a loop early with error and try, not with a flag.
(func 'first-factor 'n {
  (def 'd 2)
  (try {(while {true} {
    (if [(mod n d) == 0] {(error d)} {(if [d > 20] {(error 0)})})
    (mutate 'd + 1)})}
    (lambda (found) found))})
(def 'total 0)
(list-for (range 2 300000) (lambda (n) (mutate 'total + (first-factor n))))
(print total)
