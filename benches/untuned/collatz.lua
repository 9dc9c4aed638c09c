-- Finds the longest Collatz chain, remembering each length in a table.
local known, best = {1}, 0
local function steps(n)
  local count = known[n]
  if count then return count end
  count = 1 + steps(n % 2 == 0 and n // 2 or 3 * n + 1)
  known[n] = count
  return count
end
for i = 1, 399999 do best = math.max(best, steps(i)) end
print(best)
