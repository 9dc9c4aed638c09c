-- Counts the ways to throw each total with a handful of dice, by multiplying polynomials held as lists.
local function map(items, f)
  if not items then return nil end
  return {f(items[1]), map(items[2], f)}
end
local function add(p, q)
  if not p then return q elseif not q then return p end
  return {p[1] + q[1], add(p[2], q[2])}
end
local function multiply(p, q)
  if not p then return nil end
  local factor = p[1]
  return add(map(q, function(c) return c * factor end), {0, multiply(p[2], q)})
end
local function ones(n) if n ~= 0 then return {1, ones(n - 1)} end end
local function die(sides) return {0, ones(sides)} end
local function throws(count, sides)
  if count == 0 then return {1} end
  return multiply(die(sides), throws(count - 1, sides))
end
local function nth(items, n)
  for _ = 1, n do items = items[2] end
  return items[1]
end
print(nth(throws(3, 6), 10))
print(nth(throws(10, 6), 35))
local total = 0
for sides = 20, 1, -1 do
  for count = 9, 1, -1 do
    local odds = throws(count, sides + 1)
    total = total + nth(odds, count * 2)
  end
end
print(total)
