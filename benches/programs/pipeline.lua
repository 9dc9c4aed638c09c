local function range(from, to) local xs = {} for x = from, to - 1 do xs[#xs + 1] = x end return xs end
local function map(xs, f) local ys = {} for i = 1, #xs do ys[i] = f(xs[i]) end return ys end
local function filter(xs, f) local ys = {} for i = 1, #xs do if f(xs[i]) then ys[#ys + 1] = xs[i] end end return ys end
local function reduce(xs, total, f) for i = 1, #xs do total = f(xs[i], total) end return total end
local function score(seed)
  local mixed = map(range(0, 200), function(x) return (x * seed + 7) % 1009 end)
  local even = filter(mixed, function(x) return x % 2 == 0 end)
  table.sort(even, function(a, b) return a > b end)
  return reduce(even, 0, function(x, total) return (total * 3 + x) % 1000003 end)
end
local total = 0
for seed = 1, 4999 do total = total + score(seed) end
print(total)
