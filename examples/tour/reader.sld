(car '(a (b)))
