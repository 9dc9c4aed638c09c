(func 'first-factor 'n {
  (def 'd 2 'found none)
  (while {(none? found)} {
    (if [(mod n d) == 0] {(set 'found d)} {(if [d > 20] {(set 'found 0)})})
    (mutate 'd + 1)})
  found})
(def 'total 0)
(list-for (range 2 300000) (lambda (n) (mutate 'total + (first-factor n))))
(print total)
