-- Children in a ring count each other out with a rhyme; the ring is a queue made of two lists.
local function reverse_onto(items, done)
  while items do items, done = items[2], {items[1], done} end
  return done
end
local function make_queue()
  local front, back
  local function put(item) back = {item, back} end
  local function take()
    if not front then front, back = reverse_onto(back, nil), nil end
    local item = front[1]
    front = front[2]
    return item
  end
  return put, take
end
local function words_in(text)
  local count = 1
  for i = 1, #text do if text:sub(i, i) == " " then count = count + 1 end end
  return count
end
local function winner(children, rhyme)
  local put, take = make_queue()
  local beats = words_in(rhyme)
  for child = 1, children do put(child) end
  for _ = 2, children do
    for _ = 2, beats do put(take()) end
    take()
  end
  return take()
end
for _, rhyme in ipairs{"ip dip sky blue", "one potato two potato three potato four", "red fish blue fish swim about and you are out"} do
  local total = 0
  for children = 1, 250 do total = total + winner(children, rhyme) end
  print(rhyme)
  print(total)
end
