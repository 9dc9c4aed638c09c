; Each counter keeps the scope of the call that made it.
(func 'make-counter {
  (def 'count 0)
  (lambda {(mutate 'count + 1)})})

(def 'left (make-counter))
(def 'right (make-counter))
(left)
(left)
(print (left) (right))
