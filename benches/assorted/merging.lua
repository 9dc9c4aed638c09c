local function merge(a, b)
  if not a then return b elseif not b then return a
  elseif a[1] <= b[1] then return {a[1], merge(a[2], b)}
  else return {b[1], merge(a, b[2])} end
end
local function every_other(xs) if not xs or not xs[2] then return xs end return {xs[1], every_other(xs[2][2])} end
local function sort(xs)
  if not xs or not xs[2] then return xs end
  return merge(sort(every_other(xs)), sort(every_other(xs[2])))
end
local function numbers(n) if n == 0 then return nil end return {n * 7919 % 10007, numbers(n - 1)} end
local total = 0
for round = 0, 11 do total = total + sort(numbers(5000 + round))[2][1] end
print(total)
