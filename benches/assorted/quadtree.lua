-- Files the towns of a map in a quadtree, then counts the people who live near each of many places.
local function quarter(box, t)
  local half = box.size / 2
  return (t.x >= box.x + half and 1 or 0) + (t.y >= box.y + half and 2 or 0)
end
local function part(box, i)
  local half = box.size / 2
  return {x = box.x + half * (i % 2), y = box.y + half * (i // 2), size = half}
end
local function add(tree, box, t)
  if tree.towns then
    table.insert(tree.towns, t)
    if #tree.towns <= 6 then return tree end
    local kids = {}
    for i = 0, 3 do
      local towns = {}
      for _, u in ipairs(tree.towns) do if quarter(box, u) == i then towns[#towns + 1] = u end end
      kids[i + 1] = {towns = towns}
    end
    return {kids = kids}
  end
  local q = quarter(box, t)
  tree.kids[q + 1] = add(tree.kids[q + 1], part(box, q), t)
  return tree
end
local function depth(tree)
  if tree.towns then return 1 end
  local deepest = 0
  for _, kid in ipairs(tree.kids) do deepest = math.max(deepest, depth(kid)) end
  return deepest + 1
end
local function within(t, x, y, r) return (t.x - x) * (t.x - x) + (t.y - y) * (t.y - y) <= r * r end
local function people_near(tree, box, x, y, r)
  if x + r < box.x or x - r > box.x + box.size or y + r < box.y or y - r > box.y + box.size then return 0 end
  local sum = 0
  if tree.towns then
    for _, t in ipairs(tree.towns) do if within(t, x, y, r) then sum = sum + t.people end end
  else
    for i, kid in ipairs(tree.kids) do sum = sum + people_near(kid, part(box, i - 1), x, y, r) end
  end
  return sum
end
local function next_seed(seed) return seed * 16807 % 2147483647 end
local world, tree, seed = {x = 0.0, y = 0.0, size = 1000.0}, {towns = {}}, 3
for _ = 1, 12000 do
  local a = next_seed(seed)
  seed = next_seed(a)
  tree = add(tree, world, {x = a % 100000 / 100, y = seed % 100000 / 100, people = 50 + a % 977})
end
local total, most = 0, 0
for i = 0, 4999 do
  local a = next_seed(seed)
  seed = next_seed(a)
  local n = people_near(tree, world, a % 10000 / 10, seed % 10000 / 10, 10.0 + i % 20)
  total = total + n
  most = math.max(most, n)
end
print("depth " .. depth(tree))
print("total " .. total .. ", most " .. most)
