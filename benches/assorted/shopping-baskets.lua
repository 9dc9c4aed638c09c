-- Finds the goods that shoppers often buy together, growing the sets by one item at a time.
local goods = {"bread", "milk", "eggs", "butter", "tea", "jam", "apples", "rice",
  "cheese", "beans", "soap", "coffee", "pasta", "onions", "honey", "fish"}
local function shop(count)
  local seed, baskets = 17, {}
  for i = 1, count do
    local basket = {}
    for rank, item in ipairs(goods) do
      seed = seed * 16807 % 2147483647
      if seed % 100 < 60 - 3 * (rank - 1) then basket[item] = true end
    end
    if basket.pasta then basket.cheese = true end
    baskets[i] = basket
  end
  return baskets
end
local function subset(part, whole)
  for item in pairs(part) do if not whole[item] then return false end end
  return true
end
local function support(items, baskets)
  local n = 0
  for _, b in ipairs(baskets) do if subset(items, b) then n = n + 1 end end
  return n
end
local function label(items)
  local names = {}
  for item in pairs(items) do names[#names + 1] = item end
  table.sort(names)
  return table.concat(names, "+")
end
local function changed(items, item, present)
  local copy = {}
  for other in pairs(items) do copy[other] = true end
  copy[item] = present
  return copy
end
local function grow(frequent)
  local bigger, kept = {}, {}
  for _, entry in pairs(frequent) do
    for _, g in ipairs(goods) do
      if not entry.items[g] then
        local items = changed(entry.items, g, true)
        bigger[label(items)] = items
      end
    end
  end
  for key, items in pairs(bigger) do
    local ok = true
    for g in pairs(items) do
      if not frequent[label(changed(items, g, nil))] then ok = false; break end
    end
    if ok then kept[key] = items end
  end
  return kept
end
local baskets, candidates, size = shop(1100), {}, 1
for _, g in ipairs(goods) do candidates[g] = {[g] = true} end
while next(candidates) do
  local frequent, keys, tried = {}, {}, 0
  for key, items in pairs(candidates) do
    local n = support(items, baskets)
    tried = tried + 1
    if n >= 44 then frequent[key] = {items = items, n = n}; keys[#keys + 1] = key end
  end
  table.sort(keys, function(a, b)
    if frequent[a].n ~= frequent[b].n then return frequent[a].n > frequent[b].n end
    return a < b
  end)
  local line = "size " .. size .. ": " .. #keys .. " of " .. tried
  for i = 1, math.min(2, #keys) do line = line .. ", " .. keys[i] .. " " .. frequent[keys[i]].n end
  print(line)
  candidates = grow(frequent)
  size = size + 1
end
