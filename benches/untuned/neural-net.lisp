; Trains a small neural network by backpropagation to tell whether a point lies inside a circle.
(def 'seed 21)
(func 'uniform {(set 'seed (mod [seed * 16807] 2147483647)) [seed / 2147483647 * 2 - 1]})
(func 'sigmoid 'x {[1 / [1 + (exp (- x))]]})
(func 'make-layer 'inputs 'outputs {
  (list-map (range outputs) (lambda (o)
    (dict 'bias (uniform) 'weights (list-map (range inputs) (lambda (i) (uniform))))))})

(func 'forward 'layer 'inputs {
  (list-map layer (lambda (neuron) {
    (def 'sum neuron.bias)
    (list-for (range (list-len inputs)) (lambda (i) (mutate 'sum + [neuron.weights.[i] * inputs.[i]])))
    (sigmoid sum)}))})

(func 'adjust 'layer 'inputs 'deltas {
  (list-map layer (lambda (neuron n) {
    (def 'step [0.5 * deltas.[n]])
    (dict 'bias [neuron.bias + step]
          'weights (list-map neuron.weights (lambda (w i) [w + [step * inputs.[i]]])))}))})

(def 'hidden (make-layer 2 8) 'output (make-layer 8 1))

(func 'train 'sample {
  (def 'middle (forward hidden sample.point))
  (def 'guess (forward output middle).0)
  (def 'miss [sample.label - guess])
  (def 'delta (* miss guess [1 - guess]))
  (def 'blame (list-map middle (lambda (m i) (* delta output.0.weights.[i] m [1 - m]))))
  (set 'output (adjust output middle (list delta)))
  (set 'hidden (adjust hidden sample.point blame))
  [miss * miss]})

(func 'make-sample {
  (def 'x (uniform) 'y (uniform))
  (dict 'point (list x y) 'label (if [[x * x] + [y * y] < 0.5] {1} {0}))})
(def 'training (list-map (range 200) (lambda (i) (make-sample))))
(def 'testing (list-map (range 500) (lambda (i) (make-sample))))

(list-for (range 1 201) (lambda (epoch) {
  (def 'loss (list-reduce training 0 (lambda (sample sum) [sum + (train sample)])))
  (if [(mod epoch 50) == 0] {(print "epoch" epoch "loss" (floor [loss * 1000]))})}))
(def 'right (list-filter testing (lambda (s) [(round (forward output (forward hidden s.point)).0) == s.label])))
(print (list-len right) "of" (list-len testing) "right")
