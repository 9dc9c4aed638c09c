-- Places depots among customers by k-means: each goes to the nearest depot, which moves to their middle.
local function add(a, b) return {x = a.x + b.x, y = a.y + b.y} end
local function divide(a, n) return {x = a.x / n, y = a.y / n} end
local function distance(a, b)
  local dx, dy = a.x - b.x, a.y - b.y
  return math.sqrt(dx * dx + dy * dy)
end

local function scatter(count)
  local seed, points = 60, {}
  for i = 1, count do
    seed = seed * 16807 % 2147483647
    local town = seed % 7
    local x = 130 * town + seed // 7 % 2000 / 10
    seed = seed * 16807 % 2147483647
    points[i] = {x = x, y = 90 * (town * town % 11) + seed % 3000 / 10}
  end
  return points
end

local function nearest(p, depots)
  local best, least = 1, distance(p, depots[1])
  for i, depot in ipairs(depots) do
    local d = distance(p, depot)
    if d < least then best, least = i, d end
  end
  return best
end

local function middle(group)
  local total = {x = 0.0, y = 0.0}
  for _, p in ipairs(group) do total = add(total, p) end
  return divide(total, #group)
end

local function assign(customers, depots)
  local groups = {}
  for i = 1, #depots do groups[i] = {} end
  for _, p in ipairs(customers) do table.insert(groups[nearest(p, depots)], p) end
  return groups
end

local customers = scatter(3000)
local depots = table.move(customers, 1, 10, 1, {})
for _ = 1, 20 do
  for i, group in ipairs(assign(customers, depots)) do
    if #group > 0 then depots[i] = middle(group) end
  end
end
local travel, sizes = 0.0, {}
for _, p in ipairs(customers) do travel = travel + distance(p, depots[nearest(p, depots)]) end
for i, group in ipairs(assign(customers, depots)) do sizes[i] = #group end
print(table.concat(sizes, " "))
print("travel " .. math.floor(travel))
