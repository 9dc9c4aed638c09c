; Which `rate` does `tax` see?
(def 'rate 10)
(func 'tax 'price {[price * rate / 100]})
(func 'total 'price 'rate {[price + (tax price)]})

(print (total 200 50))
