; Reads lines of sales, and totals them by shop.
(def 'shops (string-split "north south east west harbour"))
(def 'lines (list-map (range 120000) (lambda (i) (string shops.[(mod [i * 7] 5)] "," (mod [i * 31] 97) "," (mod i 12)))))
(def 'totals (dict))
(list-for lines (lambda (line) {
  (def 'fields (string-split line ","))
  (def 'old (?? (totals fields.0) (dict 'count 0 'sum 0)))
  (mutate 'totals dict-set fields.0
    (dict-set old 'count [old.count + 1] 'sum [(number fields.1) * (number fields.2) + old.sum]))}))
(list-for (list-sort (dict-keys totals)) (lambda (shop) (print shop (totals shop).count (totals shop).sum)))
