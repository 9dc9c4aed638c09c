; A Turing machine, run from a table of rules, that moves one binary number into another by ones.
(define cadr (lambda (x) (car (cdr x))))
(define caddr (lambda (x) (car (cdr (cdr x)))))
(define assoc (lambda (key entries)
  (cond (eq (car (car entries)) key) (cdr (car entries)) (assoc key (cdr entries)))))
(define onto (lambda (xs ys) (cond xs (onto (cdr xs) (cons (car xs) ys)) ys)))

; For each state: the symbol read, the symbol written, the move, and the next state.
(define rules '(
  (seek   (0 0 right seek) (1 1 right seek) (+ + right seek) (_ _ left take))
  (take   (0 1 left take) (1 0 left cross) (+ _ right tidy))
  (cross  (0 0 left cross) (1 1 left cross) (+ + left give))
  (give   (1 0 left give) (0 1 right seek) (_ 1 right seek))
  (tidy   (1 _ right tidy) (_ _ left halt))))

; The tape is two lists: the squares left of the head, nearest first, and those from the head on.
(define top (lambda (side) (cond side (car side) '_)))
(define rest (lambda (side) (cond side (cdr side) '())))
(define run (lambda (state left right)
  (cond (eq state 'halt) (onto left right)
        (follow (assoc (top right) (assoc state rules)) left (rest right)))))
(define follow (lambda (rule left beyond)
  (cond (eq (cadr rule) 'right) (run (caddr rule) (cons (car rule) left) beyond)
        (run (caddr rule) (rest left) (cons (top left) (cons (car rule) beyond))))))

(define written (lambda (tape)
  (cond (atom tape) '()
        (eq (car tape) '_) (written (cdr tape))
        (cons (car tape) (written (cdr tape))))))
(define add (lambda (tape) (written (run 'seek '() tape))))
(display (add '(1 0 1 + 1 1)))
(display (add '(1 0 1 1 0 1 1 1 + 1 1 0 1 0 0 1 0 1 1 0 0 1 0 1 1 0)))
