-- Plans a van's round of deliveries: nearest stop first, then reversing stretches while that shortens it.
local seed = 4711
local function roll(n) seed = seed * 16807 % 2147483647; return seed % n end

local function distance(a, b)
  local dx, dy = a.x - b.x, a.y - b.y
  return math.sqrt(dx * dx + dy * dy)
end

local function route_length(route)
  local total, previous = 0, route[#route]
  for _, stop in ipairs(route) do
    total = total + distance(previous, stop)
    previous = stop
  end
  return total
end

local function nearest(here, stops)
  local best = 1
  for i = 2, #stops do
    if distance(here, stops[i]) < distance(here, stops[best]) then best = i end
  end
  return best
end

local function greedy(route, waiting)
  while #waiting > 0 do
    local i = nearest(route[#route], waiting)
    route[#route + 1] = table.remove(waiting, i)
  end
  return route
end

local function reverse_stretch(route, from, to)
  local result = table.move(route, 1, from - 1, 1, {})
  for i = to, from, -1 do result[#result + 1] = route[i] end
  return table.move(route, to + 1, #route, to + 1, result)
end

local function improve(route)
  local n, changed = #route, false
  for i = 2, n - 1 do
    for j = i + 1, n do
      local a, b, c, d = route[i - 1], route[i], route[j], route[j % n + 1]
      if distance(a, c) + distance(b, d) + 0.001 < distance(a, b) + distance(c, d) then
        route = reverse_stretch(route, i, j)
        changed = true
      end
    end
  end
  if changed then return improve(route) end
  return route
end

for _, day in ipairs{"monday", "tuesday", "wednesday", "thursday", "friday"} do
  local depot = {name = "depot", x = 500, y = 500}
  local stops, count = {}, 170 + roll(40)
  for i = 1, count do stops[i] = {name = "no." .. i, x = roll(1000), y = roll(1000)} end
  local draft = greedy({depot}, stops)
  local final = improve(draft)
  print(string.format("%s %d stops: %d -> %d starting at %s", day, count,
    math.floor(route_length(draft)), math.floor(route_length(final)), final[2].name))
end
