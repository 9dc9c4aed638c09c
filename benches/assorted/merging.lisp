; Merge sort on linked cells.
(define merge (lambda (a b)
  (cond (atom a) b
        (atom b) a
        [(car a) <= (car b)] (cons (car a) (merge (cdr a) b))
        (cons (car b) (merge a (cdr b))))))
(define every-other (lambda (xs) (cond (atom xs) xs (atom (cdr xs)) xs (cons (car xs) (every-other (cdr (cdr xs)))))))
(define sort (lambda (xs) (cond (atom xs) xs (atom (cdr xs)) xs (merge (sort (every-other xs)) (sort (every-other (cdr xs)))))))
(define numbers (lambda (n) (cond [n == 0] '() (cons (mod [n * 7919] 10007) (numbers [n - 1])))))
(def 'total 0)
(list-for (range 12) (lambda (round) (mutate 'total + (car (cdr (sort (numbers [5000 + round])))))))
(print total)
