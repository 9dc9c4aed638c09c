local function best(items, capacity)
  local row = {}
  for w = 0, capacity do row[w] = 0 end
  for _, it in ipairs(items) do
    local new = {}
    for w = 0, capacity do new[w] = w < it.weight and row[w] or math.max(row[w], row[w - it.weight] + it.worth) end
    row = new
  end
  return row[capacity]
end
local items = {}
for i = 0, 499 do items[i + 1] = {weight = 1 + i * 37 % 90, worth = 1 + i * 91 % 140} end
print(best(items, 5000))
