-- Plants forests of several densities, lights one edge, and follows the fire with a queue.
local seed = 7
local function chance() seed = seed * 16807 % 2147483647; return seed / 2147483647 end
local size, trials = 60, 25
local directions = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}}
local function plant(density)
  local forest = {}
  for r = 1, size do
    local row = {}
    for c = 1, size do row[c] = chance() < density and "tree" or "empty" end
    forest[r] = row
  end
  return forest
end
local function burn(forest)
  local queue, head, burnt, minutes, crossed = {}, 1, 0, 0, false
  local function ignite(r, c, when)
    if r >= 1 and r <= size and c >= 1 and c <= size and forest[r][c] == "tree" then
      forest[r][c] = "ash"
      queue[#queue + 1] = {r, c, when}
    end
  end
  for r = 1, size do ignite(r, 1, 0) end
  while head <= #queue do
    local spot = queue[head]
    head = head + 1
    burnt = burnt + 1
    minutes = spot[3]
    if spot[2] == size then crossed = true end
    for _, d in ipairs(directions) do ignite(spot[1] + d[1], spot[2] + d[2], spot[3] + 1) end
  end
  local left = 0
  for _, row in ipairs(forest) do
    for _, cell in ipairs(row) do if cell == "tree" then left = left + 1 end end
  end
  return {burnt = burnt, left = left, minutes = minutes, crossed = crossed}
end
for _, percent in ipairs{50, 55, 60, 65, 70, 80} do
  local fires, crossed = {}, 0
  for i = 1, trials do fires[i] = burn(plant(percent / 100)) end
  local function mean(field)
    local sum = 0
    for _, f in ipairs(fires) do sum = sum + f[field] end
    return sum // trials
  end
  for _, f in ipairs(fires) do if f.crossed then crossed = crossed + 1 end end
  print(percent .. "%: burnt " .. mean("burnt") .. " left " .. mean("left") .. " minutes " .. mean("minutes")
    .. " crossed " .. crossed)
end
