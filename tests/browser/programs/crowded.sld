; A list of 30 cells, and a stack of 20 calls.
(define letters '(a b c d e f g h i j k l m n o p q r s t u v w x y z A B C D))
(define before (lambda (end items)
  (cond (eq (car items) end) '()
        (cons (car items) (before end (cdr items))))))
(display (before 't letters))
