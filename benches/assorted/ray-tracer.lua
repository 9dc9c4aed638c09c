-- Renders shiny balls with shadows and reflections, and prints a few rows as text.
local function vec(x, y, z) return {x = x, y = y, z = z} end
local function add(a, b) return vec(a.x + b.x, a.y + b.y, a.z + b.z) end
local function sub(a, b) return vec(a.x - b.x, a.y - b.y, a.z - b.z) end
local function scale(a, k) return vec(a.x * k, a.y * k, a.z * k) end
local function dot(a, b) return a.x * b.x + a.y * b.y + a.z * b.z end
local function unit(a) return scale(a, 1 / math.sqrt(dot(a, a))) end
local balls = {
  {centre = vec(0, 0, 5), radius = 1, colour = 0.9, shine = 0.3},
  {centre = vec(-2, 0.2, 6), radius = 1.2, colour = 0.6, shine = 0.5},
  {centre = vec(1.6, -0.5, 4), radius = 0.5, colour = 1, shine = 0},
  {centre = vec(0, -101, 5), radius = 100, colour = 0.5, shine = 0.2}}
local sun = unit(vec(1, 2, -1))
local function distance_to(ball, origin, direction)
  local offset = sub(origin, ball.centre)
  local b = dot(offset, direction)
  local d = b * b - dot(offset, offset) + ball.radius * ball.radius
  if d < 0 then return nil end
  local t = -b - math.sqrt(d)
  if t > 0.001 then return t end
  return nil
end
local function nearest_hit(origin, direction)
  local best
  for _, ball in ipairs(balls) do
    local t = distance_to(ball, origin, direction)
    if t and (best == nil or t < best.t) then best = {ball = ball, t = t} end
  end
  return best
end
local function trace(origin, direction, depth)
  local hit = nearest_hit(origin, direction)
  if hit == nil then return 0.1 end
  local ball = hit.ball
  local point = add(origin, scale(direction, hit.t))
  local normal = unit(sub(point, ball.centre))
  local light = nearest_hit(point, sun) and 0 or math.max(0, dot(normal, sun))
  local own = ball.colour * (0.15 + 0.85 * light)
  if depth > 0 and ball.shine > 0 then
    local bounce = sub(direction, scale(normal, 2 * dot(direction, normal)))
    return own * (1 - ball.shine) + ball.shine * trace(point, bounce, depth - 1)
  end
  return own
end
local width, height, shades, eye = 240, 160, " .:-=+*#%@", vec(0, 0, 0)
local image = {}
for row = 0, height - 1 do
  local line = {}
  for col = 0, width - 1 do
    line[col + 1] = trace(eye, unit(vec((col - width / 2) / height, (height / 2 - row) / height, 1)), 3)
  end
  image[row + 1] = line
end
for row = 50, 129, 16 do
  local chars = {}
  for col = 0, width - 1, 4 do
    local level = math.min(9, math.floor(image[row + 1][col + 1] * 10))
    chars[#chars + 1] = shades:sub(level + 1, level + 1)
  end
  print(table.concat(chars))
end
local total = 0
for _, row in ipairs(image) do
  for _, pixel in ipairs(row) do total = total + math.floor(pixel * 255) end
end
print("brightness " .. total)
