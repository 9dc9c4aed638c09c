; The error passes three waiting calls on its way to `try`.
(func 'total 'items {
  (if (atom items) {0} {[(car items) + (total (cdr items))]})})

(print (try {(total '(1 2 three))} (lambda (message) (string "failed: " message))))
(print "and on we go")
