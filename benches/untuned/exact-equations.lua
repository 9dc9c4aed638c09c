-- Solves simultaneous equations exactly, by elimination with a type of fractions, and checks each answer.
local Fraction = {}
local function gcd(a, b) if b == 0 then return math.abs(a) end return gcd(b, a % b) end

local function over(top, bottom)
  local g = bottom < 0 and -gcd(top, bottom) or gcd(top, bottom)
  return setmetatable({top = top // g, bottom = bottom // g}, Fraction)
end

function Fraction.__add(a, b) return over(a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom) end
function Fraction.__sub(a, b) return over(a.top * b.bottom - b.top * a.bottom, a.bottom * b.bottom) end
function Fraction.__mul(a, b) return over(a.top * b.top, a.bottom * b.bottom) end
function Fraction.__div(a, b) return over(a.top * b.bottom, a.bottom * b.top) end
function Fraction.__lt(a, b) return a.top * b.bottom < b.top * a.bottom end
function Fraction.__eq(a, b) return a.top == b.top and a.bottom == b.bottom end

local function show(f) return f.bottom == 1 and tostring(f.top) or f.top .. "/" .. f.bottom end

local function solve(equations)
  local n = #equations
  local rows = table.move(equations, 1, n, 1, {})
  for col = 1, n do
    local p = col
    while p <= n and rows[p][col].top == 0 do p = p + 1 end
    if p > n then return nil end
    local chosen, pivot = rows[p], {}
    for i, x in ipairs(chosen) do pivot[i] = x / chosen[col] end
    rows[p] = rows[col]
    rows[col] = pivot
    for r = 1, n do
      if r ~= col then
        local row, reduced = rows[r], {}
        for i, x in ipairs(row) do reduced[i] = x - row[col] * pivot[i] end
        rows[r] = reduced
      end
    end
  end
  local answer = {}
  for i, equation in ipairs(rows) do answer[i] = equation[n + 1] end
  return answer
end

local function satisfies(answer, equation)
  local total = over(0, 1)
  for i, x in ipairs(answer) do total = total + x * equation[i] end
  return total == equation[#answer + 1]
end

local seed, singular, checked, whole, largest = 271, 0, 0, 0, over(0, 1)
for problem = 0, 2999 do
  local n, equations = 2 + problem % 4, {}
  for r = 1, n do
    local row = {}
    for c = 1, n + 1 do
      seed = seed * 16807 % 2147483647
      row[c] = over(seed % 11 - 5, 1)
    end
    equations[r] = row
  end
  local answer = solve(equations)
  if not answer then
    singular = singular + 1
  else
    local right = true
    for _, e in ipairs(equations) do
      if not satisfies(answer, e) then right = false; break end
    end
    if right then checked = checked + 1 end
    for _, x in ipairs(answer) do
      if x.bottom == 1 then whole = whole + 1 end
      if largest < x then largest = x end
    end
    if problem >= 2998 then
      local parts = {}
      for i, x in ipairs(answer) do parts[i] = show(x) end
      print(table.concat(parts, ", "))
    end
  end
end
print(checked .. " checked, " .. singular .. " singular")
print(whole .. " whole numbers, largest " .. show(largest))
