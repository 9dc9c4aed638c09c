; The towers of Hanoi: the moves that take a stack of discs from one peg to another.
(define move (lambda (disc from to) (cons disc (cons from (cons '-> (cons to '()))))))

; The moves for the discs, largest first, followed by the moves in `later`.
(define hanoi (lambda (discs from to spare later)
  (cond (atom discs) later
        (hanoi (cdr discs) from spare to
          (cons (move (car discs) from to)
                (hanoi (cdr discs) spare to from later))))))

(display (hanoi '(large medium small) 'A 'C 'B '()))
