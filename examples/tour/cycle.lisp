; The scope holds `again`, and `again` holds the scope.
(func 'make-cycle {
  (func 'again {again})
  again})

(def 'kept (make-cycle))
(def 'dropped (make-cycle))
(set 'dropped none)
