-- Trains a small neural network by backpropagation to tell whether a point lies inside a circle.
local seed = 21
local function uniform() seed = seed * 16807 % 2147483647; return seed / 2147483647 * 2 - 1 end
local function sigmoid(x) return 1 / (1 + math.exp(-x)) end
local function make_layer(inputs, outputs)
  local layer = {}
  for o = 1, outputs do
    layer[o] = {bias = uniform(), weights = {}}
    for i = 1, inputs do layer[o].weights[i] = uniform() end
  end
  return layer
end
local function forward(layer, inputs)
  local outputs = {}
  for n, neuron in ipairs(layer) do
    local sum = neuron.bias
    for i = 1, #inputs do sum = sum + neuron.weights[i] * inputs[i] end
    outputs[n] = sigmoid(sum)
  end
  return outputs
end
local function adjust(layer, inputs, deltas)
  for n, neuron in ipairs(layer) do
    local step = 0.5 * deltas[n]
    neuron.bias = neuron.bias + step
    for i, w in ipairs(neuron.weights) do neuron.weights[i] = w + step * inputs[i] end
  end
end
local hidden, output = make_layer(2, 8), make_layer(8, 1)
local function train(sample)
  local middle = forward(hidden, sample.point)
  local guess = forward(output, middle)[1]
  local miss = sample.label - guess
  local delta = miss * guess * (1 - guess)
  local blame = {}
  for i, m in ipairs(middle) do blame[i] = delta * output[1].weights[i] * m * (1 - m) end
  adjust(output, middle, {delta})
  adjust(hidden, sample.point, blame)
  return miss * miss
end
local function make_sample()
  local x, y = uniform(), uniform()
  return {point = {x, y}, label = x * x + y * y < 0.5 and 1 or 0}
end
local training, testing = {}, {}
for i = 1, 200 do training[i] = make_sample() end
for i = 1, 500 do testing[i] = make_sample() end
for epoch = 1, 200 do
  local loss = 0
  for _, sample in ipairs(training) do loss = loss + train(sample) end
  if epoch % 50 == 0 then print("epoch " .. epoch .. " loss " .. math.floor(loss * 1000)) end
end
local right = 0
for _, s in ipairs(testing) do
  if math.floor(forward(output, forward(hidden, s.point))[1] + 0.5) == s.label then right = right + 1 end
end
print(right .. " of " .. #testing .. " right")
