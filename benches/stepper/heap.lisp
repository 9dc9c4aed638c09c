; A heap that only grows: each turn keeps a string of 400 bytes.
(def 'padding (string-join (range 100 233)))
(func 'grow 'n 'kept {(grow [n + 1] (cons (string n padding) kept))})
(grow 0 ())
