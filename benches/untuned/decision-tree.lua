-- Learns decision trees of several depths that tell which mushrooms are safe, and tests them on others.
local seed = 1618
local function roll(n) seed = seed * 16807 % 2147483647; return seed % n end
local names = {"cap", "colour", "smell", "gills", "stalk", "ring", "place"}
local features = {
  cap = {"flat", "bell", "cone", "round"}, colour = {"white", "brown", "red", "yellow", "grey"},
  smell = {"faint", "almond", "foul", "spicy"}, gills = {"close", "wide"},
  stalk = {"thin", "thick", "bulbous"}, ring = {"bare", "single", "double"},
  place = {"wood", "field", "path"}}

local function filter(items, keep)
  local kept = {}
  for _, item in ipairs(items) do if keep(item) then kept[#kept + 1] = item end end
  return kept
end

local function mushroom()
  local m = {}
  for _, f in ipairs(names) do
    local choices = features[f]
    m[f] = choices[roll(#choices) + 1]
  end
  local bad = m.smell == "foul" or (m.colour == "red" and m.gills == "close")
    or (m.stalk == "bulbous" and m.ring ~= "bare" and m.place == "wood")
  if roll(20) == 0 then bad = not bad end
  m.verdict = bad and "poisonous" or "safe"
  return m
end

local function group_by(rows, feature)
  local groups = {}
  for _, row in ipairs(rows) do
    local key = row[feature]
    groups[key] = groups[key] or {}
    table.insert(groups[key], row)
  end
  return groups
end
local function count_safe(rows) return #filter(rows, function(row) return row.verdict == "safe" end) end
local function impurity(rows)
  local safe, all = count_safe(rows), #rows
  return 1000 * safe * (all - safe) // all
end
local function split_cost(rows, feature)
  local sum = 0
  for _, group in pairs(group_by(rows, feature)) do sum = sum + impurity(group) end
  return sum
end

local function learn(rows, unused, depth)
  local guess = count_safe(rows) * 2 > #rows and "safe" or "poisonous"
  if depth == 0 or #rows < 10 or impurity(rows) == 0 then return guess end
  local best, least = nil, math.huge
  for _, f in ipairs(unused) do
    local cost = split_cost(rows, f)
    if cost < least then best, least = f, cost end
  end
  local others = filter(unused, function(f) return f ~= best end)
  local branches = {}
  for key, group in pairs(group_by(rows, best)) do branches[key] = learn(group, others, depth - 1) end
  return {feature = best, branches = branches, guess = guess}
end

local function classify(tree, row)
  if type(tree) ~= "table" then return tree end
  return classify(tree.branches[row[tree.feature]] or tree.guess, row)
end
local function leaves(tree)
  if type(tree) ~= "table" then return 1 end
  local sum = 0
  for _, branch in pairs(tree.branches) do sum = sum + leaves(branch) end
  return sum
end

local training, testing = {}, {}
for i = 1, 5000 do training[i] = mushroom() end
for i = 1, 2500 do testing[i] = mushroom() end
for depth = 2, 6 do
  local tree = learn(training, names, depth)
  local right = filter(testing, function(row) return classify(tree, row) == row.verdict end)
  print(string.format("depth %d asks %s first, leaves %d right %d",
    depth, tree.feature, leaves(tree), #right))
end
