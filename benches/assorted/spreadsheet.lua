-- A spreadsheet whose formulas are closures, worked out again after every edit.
local seed = 31
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local rows, formulas, cache = 200, {}, {}
local function put(name, formula) formulas[name] = formula; cache = {} end
local function value(name)
  if cache[name] == nil then cache[name] = formulas[name]() end
  return cache[name]
end
local function constant(n) return function() return n end end
local function combine(f, a, b) return function() return f(value(a), value(b)) end end
local function over(f, column, from, to)
  return function()
    local xs = {}
    for row = from, to do xs[#xs + 1] = value(column .. row) end
    return f(xs)
  end
end
local function sum(xs)
  local total = 0
  for _, x in ipairs(xs) do total = total + x end
  return total
end
local function average(xs) return sum(xs) // #xs end
local function largest(xs) return math.max(table.unpack(xs)) end
local function times(a, b) return a * b end
local function discounted(amount, limit) return amount > limit and amount - amount // 10 or amount end
put("limit", constant(500))
for row = 1, rows do
  put("A" .. row, constant(1 + rand(20)))
  put("B" .. row, constant(5 + rand(95)))
  put("C" .. row, combine(times, "A" .. row, "B" .. row))
  put("D" .. row, combine(discounted, "C" .. row, "limit"))
  put("E" .. row, over(average, "D", math.max(1, row - 4), row))
end
put("total", over(sum, "D", 1, rows))
put("peak", over(largest, "E", 1, rows))
local totals, highest = 0, 0
for _ = 1, 350 do
  local row = 1 + rand(rows)
  put("A" .. row, constant(1 + rand(20)))
  totals = totals + value("total")
  highest = math.max(highest, value("peak"))
end
print("total " .. value("total") .. " peak " .. value("peak"))
print(totals .. " " .. highest)
