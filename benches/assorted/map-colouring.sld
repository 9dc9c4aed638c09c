; Finds every way to colour a map so that neighbours differ, and counts them in binary, low bit first.
(define cadr (lambda (x) (car (cdr x))))
(define list2 (lambda (a b) (cons a (cons b '()))))
(define lookup (lambda (key pairs)
  (cond (atom pairs) '()
        (eq key (car (car pairs))) (cadr (car pairs))
        (lookup key (cdr pairs)))))
(define increment (lambda (bits)
  (cond (atom bits) '(1)
        (eq (car bits) '0) (cons '1 (cdr bits))
        (cons '0 (increment (cdr bits))))))

(define europe '(
  (portugal (spain))
  (spain (portugal france))
  (france (spain belgium luxembourg germany switzerland italy))
  (belgium (france luxembourg germany netherlands))
  (luxembourg (france belgium germany))
  (germany (france belgium luxembourg netherlands switzerland austria czechia poland denmark))
  (netherlands (belgium germany))
  (switzerland (france germany italy austria))
  (italy (france switzerland austria slovenia))
  (austria (germany switzerland italy czechia slovakia hungary slovenia))
  (czechia (germany austria poland slovakia))
  (poland (germany czechia slovakia))
  (slovakia (austria czechia poland hungary))
  (hungary (austria slovakia slovenia))
  (slovenia (italy austria hungary))
  (denmark (germany))))
(define colours '(red green blue yellow))

(define clashes (lambda (colour neighbours chosen)
  (cond (atom neighbours) '()
        (eq colour (lookup (car neighbours) chosen)) #t
        (clashes colour (cdr neighbours) chosen))))

; Folds `found` over every complete colouring.
(define solve (lambda (countries chosen found result)
  (cond (atom countries) (found chosen result)
        (try-each colours countries chosen found result))))
(define try-each (lambda (options countries chosen found result)
  (cond (atom options) result
        (clashes (car options) (cadr (car countries)) chosen) (try-each (cdr options) countries chosen found result)
        (try-each (cdr options) countries chosen found
          (solve (cdr countries) (cons (list2 (car (car countries)) (car options)) chosen) found result)))))

(define answer (solve europe '()
  (lambda (chosen result) (list2 (increment (car result)) chosen))
  '(() ())))
(display (car answer))
(display (cadr answer))
