-- Peels a cloud of points like an onion, one convex hull at a time, and measures the layers.
local seed = 404
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local function cross(o, a, b) return (a.x - o.x) * (b.y - o.y) - (a.y - o.y) * (b.x - o.x) end
local function distance(a, b)
  local dx, dy = a.x - b.x, a.y - b.y
  return math.sqrt(dx * dx + dy * dy)
end
local function before(a, b)
  if a.x ~= b.x then return a.x < b.x elseif a.y ~= b.y then return a.y < b.y end
  return a.id < b.id
end
local function half_hull(points, from, to, step)
  local chain = {}
  for i = from, to, step do
    local p = points[i]
    while #chain >= 2 and cross(chain[#chain - 1], chain[#chain], p) <= 0 do table.remove(chain) end
    chain[#chain + 1] = p
  end
  table.remove(chain)
  return chain
end
local function hull(sorted)
  local lower, upper = half_hull(sorted, 1, #sorted, 1), half_hull(sorted, #sorted, 1, -1)
  return table.move(upper, 1, #upper, #lower + 1, lower)
end
local function perimeter(corners)
  local total, previous = 0, corners[#corners]
  for _, p in ipairs(corners) do total = total + distance(previous, p); previous = p end
  return total
end
local points = {}
for i = 1, 5000 do points[i] = {id = i, x = rand(10000), y = rand(10000)} end
table.sort(points, before)
local layers, most, fence = 0, 0, 0
while #points >= 3 do
  local corners, used, rest = hull(points), {}, {}
  for _, p in ipairs(corners) do used[p.id] = true end
  layers = layers + 1
  most = math.max(most, #corners)
  fence = fence + perimeter(corners)
  for _, p in ipairs(points) do
    if not used[p.id] then rest[#rest + 1] = p end
  end
  points = rest
end
print(layers .. " layers, the largest with " .. most .. " corners")
print("fence " .. math.floor(fence) .. " left over " .. #points)
