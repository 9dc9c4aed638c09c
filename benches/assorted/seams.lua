-- Narrows a picture by removing its dullest top-to-bottom seam again and again, by dynamic programming.
local abs, min, max = math.abs, math.min, math.max

local function paint(width, height)
  local picture = {}
  for y = 0, height - 1 do
    local row = {}
    for x = 0, width - 1 do row[x + 1] = (x * x // 7 + 3 * y + x * y % 23) % 256 end
    picture[y + 1] = row
  end
  return picture
end

local function energy(row)
  local out, last = {}, #row
  for x = 1, last do out[x] = abs(row[max(x - 1, 1)] - row[x]) + abs(row[min(x + 1, last)] - row[x]) end
  return out
end

local function best_near(costs, x)
  local best = max(x - 1, 1)
  if costs[x] < costs[best] then best = x end
  if x < #costs and costs[x + 1] < costs[best] then best = x + 1 end
  return best
end

local function dullest_seam(picture)
  local costs = {energy(picture[1])}
  for y = 2, #picture do
    local above, row = costs[y - 1], energy(picture[y])
    for x = 1, #row do row[x] = row[x] + above[best_near(above, x)] end
    costs[y] = row
  end
  local bottom, at = costs[#picture], 1
  for x, cost in ipairs(bottom) do if cost < bottom[at] then at = x end end
  local total, seam = bottom[at], {[#picture] = at}
  for y = #picture - 1, 1, -1 do at = best_near(costs[y], at); seam[y] = at end
  return seam, total
end

local picture, removed = paint(160, 100), 0
for _ = 1, 28 do
  local seam, cost = dullest_seam(picture)
  for y, row in ipairs(picture) do table.remove(row, seam[y]) end
  removed = removed + cost
end
local brightness = 0
for _, row in ipairs(picture) do for _, v in ipairs(row) do brightness = brightness + v end end
print("width " .. #picture[1] .. " energy removed " .. removed)
print("brightness " .. brightness)
