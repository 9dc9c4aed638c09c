; Finds every reading of an ambiguous English sentence, by trying each rule of a grammar in turn.
(define cadr (lambda (x) (car (cdr x))))
(define list2 (lambda (a b) (cons a (cons b '()))))
(define append (lambda (xs ys) (cond xs (cons (car xs) (append (cdr xs) ys)) ys)))
(define map (lambda (f xs) (cond xs (cons (f (car xs)) (map f (cdr xs))) '())))
(define flat-map (lambda (f xs) (cond xs (append (f (car xs)) (flat-map f (cdr xs))) '())))
(define member (lambda (x xs) (cond xs (cond (eq x (car xs)) #t (member x (cdr xs))) '())))
(define lookup (lambda (key table)
  (cond table (cond (eq key (car (car table))) (cdr (car table)) (lookup key (cdr table))) '())))

(define grammar '(
  (s (np vp))
  (np (name) (det nom) (det nom pps))
  (nom (noun) (adj nom))
  (vp (verb np) (verb np pps))
  (pps (pp) (pp pps))
  (pp (prep np))))
(define lexicon '(
  (name ada bo) (det the a every) (adj old small red quiet) (verb saw fed followed)
  (noun man dog hill park telescope river bridge town hat morning) (prep with on in by near under)))

; Each result is a tree and the words that are left.
(define parse (lambda (kind words)
  (cond (eq words '()) '()
        (lookup kind grammar)
          (flat-map (lambda (rule)
                      (map (lambda (r) (list2 (cons kind (car r)) (cadr r))) (parse-all rule words)))
                    (lookup kind grammar))
        (member (car words) (lookup kind lexicon)) (cons (list2 (car words) (cdr words)) '())
        '())))
(define parse-all (lambda (kinds words)
  (cond kinds
          (flat-map (lambda (head)
                      (map (lambda (tail) (list2 (cons (car head) (car tail)) (cadr tail)))
                           (parse-all (cdr kinds) (cadr head))))
                    (parse (car kinds) words))
        (cons (list2 '() words) '()))))
(define readings (lambda (words)
  (flat-map (lambda (r) (cond (cadr r) '() (cons (car r) '()))) (parse 's words))))

; Counts are lists of digits, with the units first.
(define successors '((0 1) (1 2) (2 3) (3 4) (4 5) (5 6) (6 7) (7 8) (8 9)))
(define add-one (lambda (n)
  (cond (eq n '()) '(1)
        (eq (car n) '9) (cons '0 (add-one (cdr n)))
        (cons (car (lookup (car n) successors)) (cdr n)))))
(define reverse (lambda (xs done) (cond xs (reverse (cdr xs) (cons (car xs) done)) done)))
(define count (lambda (xs n) (cond xs (count (cdr xs) (add-one n)) (reverse n '()))))

(define start '(ada saw the old man))
(define phrases '((with a small dog) (on the hill) (in the quiet park) (by the river) (near a red bridge)))
(define grow (lambda (words more)
  (cons (count (readings words) '(0)) (cond more (grow (append words (car more)) (cdr more)) '()))))

(display (car (readings '(bo fed a dog in the park))))
(display (readings '(the hat saw with)))
(display (grow start phrases))
(display (grow '(every quiet man followed bo) phrases))
(display (grow '(the dog in the town saw a hat) (reverse phrases '())))
