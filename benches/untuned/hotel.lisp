; Books stays at a hotel, which is a dict of dicts of dicts.
(func 'add-room 'number 'rooms {(dict-set rooms number (dict 'nights 0 'rate [50 + (mod number 7)]))})
(def 'hotel (dict 'cash 0 'rooms (list-reduce (range 200) (dict) add-room)) 'seed 7)
(func 'stay 'h 'room 'nights {
  (dict-mutate (dict-mutate h 'rooms dict-mutate room dict-mutate 'nights + nights)
    'cash + [nights * (h.rooms room).rate])})
(list-for (range 1500000) (lambda (i) {
  (set 'seed (mod [seed * 16807] 2147483647))
  (mutate 'hotel stay (mod seed 200) [1 + (mod seed 3)])}))
(print hotel.cash (hotel.rooms 5).nights)
