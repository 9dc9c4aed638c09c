; Arithmetic in a language with no numbers. A number is a list of the labels 0 and 1, lowest first.
(define increment (lambda (n)
  (cond (atom n) '(1)
        (eq (car n) '0) (cons '1 (cdr n))
        (cons '0 (increment (cdr n))))))

(define add (lambda (a b)
  (cond (atom a) b
        (atom b) a
        (eq (car a) '0) (cons (car b) (add (cdr a) (cdr b)))
        (eq (car b) '0) (cons '1 (add (cdr a) (cdr b)))
        (cons '0 (increment (add (cdr a) (cdr b)))))))

(define multiply (lambda (a b)
  (cond (atom a) '()
        (add (cond (eq (car a) '1) b '()) (multiply (cdr a) (cons '0 b))))))

(define reverse (lambda (xs onto) (cond xs (reverse (cdr xs) (cons (car xs) onto)) onto)))
(define digits (lambda (n) (reverse n '())))

; Digits are ordinary labels, so they can be defined.
(define 6 '(0 1 1))
(define 7 (increment 6))

(display (digits (add 6 7)))
(display (digits (multiply 6 7)))
