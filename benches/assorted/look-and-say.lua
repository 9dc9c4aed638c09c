-- Reads a row of digits aloud to make the next row, many times over, and counts the digits of the last.
local function fold(items, value, f)
  for _, item in ipairs(items) do value = f(value, item) end
  return value
end
local function count(items, wanted) return fold(items, 0, function(n, item) return wanted(item) and n + 1 or n end) end

local function say(row)
  local said, digit, run = {}, row[1], 0
  local function flush() said[#said + 1] = run; said[#said + 1] = digit end
  for _, next in ipairs(row) do
    if next == digit then run = run + 1 else flush(); digit, run = next, 1 end
  end
  flush()
  return said
end

local function repeated(times, f, value)
  for _ = 1, times do value = f(value) end
  return value
end

local last = repeated(42, say, {1})
print(count(last, function() return true end))
for wanted = 1, 3 do print(count(last, function(digit) return digit == wanted end)) end
