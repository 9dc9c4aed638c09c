; Multiplies two matrices that are lists of rows.
(def 'size 150)
(func 'matrix 'entry {(list-map (range size) (lambda (i) (list-map (range size) (lambda (j) (entry i j)))))})
(def 'a (matrix (lambda (i j) (mod [i * j + 1] 7))) 'b (matrix (lambda (i j) (mod [i + j] 5))))
(def 'product (matrix (lambda (i j) (list-reduce (range size) 0 (lambda (k sum) [a.[i].[k] * b.[k].[j] + sum])))))
(print (apply + (list-map product (lambda (row) (apply + row)))))
