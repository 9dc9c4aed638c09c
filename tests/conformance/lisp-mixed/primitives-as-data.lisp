; A primitive works when it comes from quoted data, or gets its operands through apply.
(display ((car '(cdr car)) '(a b)))
(func 'adder 'n {(apply lambda '((x) (+ x n)))})
(print ((adder 1) 2) ((adder 10) 2))
(print (apply cond '(() a b)) (apply quote '(c)))
