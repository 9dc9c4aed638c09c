-- Writes every number below 4000 in Roman numerals, and reads each one back.
local patterns = {[0] = "", "a", "aa", "aaa", "ab", "b", "ba", "baa", "baaa", "ac"}
local function digit(d, one, five, ten)
  local text = ""
  for c in patterns[d]:gmatch(".") do text = text .. (c == "a" and one or c == "b" and five or ten) end
  return text
end
local function roman(m, c, x, i)
  return digit(m, "M", "", "") .. digit(c, "C", "D", "M") .. digit(x, "X", "L", "C") .. digit(i, "I", "V", "X")
end
local values = {I = 1, V = 5, X = 10, L = 50, C = 100, D = 500, M = 1000}
local function read(text)
  local total, previous = 0, 0
  for c in text:gmatch(".") do
    local value = values[c]
    local subtracts = value == previous * 5 or value == previous * 10
    total = total + (subtracts and value - 2 * previous or value)
    previous = value
  end
  return total
end
local correct, letters = 0, 0
for _ = 1, 22 do
  local expected = 0
  for m = 0, 3 do for c = 0, 9 do for x = 0, 9 do for i = 0, 9 do
    local text = roman(m, c, x, i)
    if read(text) == expected then correct = correct + 1 end
    letters = letters + #text
    expected = expected + 1
  end end end end
end
print(roman(1, 9, 9, 4))
print(correct)
print(letters)
