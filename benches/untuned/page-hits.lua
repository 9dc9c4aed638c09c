-- Counts the visits to a shop's pages, in a table whose keys are long strings.
local counts, seed = {}, 3
for _ = 1, 500000 do
  seed = seed * 16807 % 2147483647
  local url = "/shop/catalogue/item-" .. seed % 5000
  counts[url] = (counts[url] or 0) + 1
end
local pages, best = 0, 0
for _, count in pairs(counts) do
  pages = pages + 1
  best = math.max(best, count)
end
print(pages .. " " .. best)
