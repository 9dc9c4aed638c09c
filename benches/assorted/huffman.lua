-- Builds a Huffman code for a text, turns the text into bits, and reads it back.
local function make_text(size)
  local letters, seed, chars = " etaoinshrdlucmfwypvbgkqjxz", 17, {}
  for i = 1, size do
    seed = seed * 16807 % 2147483647
    local at = seed // 27 % (1 + seed % 27) + 1
    chars[i] = letters:sub(at, at)
  end
  return table.concat(chars)
end

local function build(text)
  local counts, trees, id = {}, {}, 128
  for i = 1, #text do local c = text:byte(i); counts[c] = (counts[c] or 0) + 1 end
  for c, n in pairs(counts) do trees[#trees + 1] = {weight = n, id = c} end
  while #trees > 1 do
    table.sort(trees, function(a, b) return a.weight < b.weight or (a.weight == b.weight and a.id < b.id) end)
    local a = table.remove(trees, 1)
    local b = table.remove(trees, 1)
    trees[#trees + 1] = {weight = a.weight + b.weight, id = id, left = a, right = b}
    id = id + 1
  end
  return trees[1]
end

local function extended(path, bit) local copy = {table.unpack(path)}; copy[#copy + 1] = bit; return copy end
local function codes(tree, path, out)
  if tree.left then codes(tree.left, extended(path, 0), out); codes(tree.right, extended(path, 1), out)
  else out[tree.id] = path end
  return out
end

local function encode(text, code_of)
  local bits = {}
  for i = 1, #text do
    for _, b in ipairs(code_of[text:byte(i)]) do bits[#bits + 1] = b end
  end
  return bits
end

local function decode(bits, root)
  local chars, at = {}, root
  for _, b in ipairs(bits) do
    at = b == 0 and at.left or at.right
    if not at.left then chars[#chars + 1] = string.char(at.id); at = root end
  end
  return table.concat(chars)
end

local text = make_text(85000)
local tree = build(text)
local bits, ones = encode(text, codes(tree, {}, {})), 0
for _, b in ipairs(bits) do ones = ones + b end
print(#bits .. " bits, " .. ones .. " of them ones")
print("round trip " .. tostring(decode(bits, tree) == text))
