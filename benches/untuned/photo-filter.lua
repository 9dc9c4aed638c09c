-- Cleans up a noisy grey picture with a chain of filters, and dithers it to black and white.
local seed = 808
local function roll(n) seed = seed * 16807 % 2147483647; return seed % n end
local width, height = 200, 150

local function clamp(v, low, high) return math.max(low, math.min(high, v)) end
local function picture(shade)
  local image = {}
  for y = 1, height do
    local row = {}
    for x = 1, width do row[x] = shade(x, y) end
    image[y] = row
  end
  return image
end
local function pixel(image, x, y) return image[clamp(y, 1, height)][clamp(x, 1, width)] end

local function convolution(kernel, divisor)
  return function(image)
    return picture(function(x, y)
      local sum = 0
      for j = 1, 3 do
        for i = 1, 3 do sum = sum + kernel[j][i] * pixel(image, x + i - 2, y + j - 2) end
      end
      return clamp(sum // divisor, 0, 255)
    end)
  end
end

local function despeckle(image)
  return picture(function(x, y)
    local near = {pixel(image, x, y), pixel(image, x - 1, y), pixel(image, x + 1, y),
      pixel(image, x, y - 1), pixel(image, x, y + 1)}
    table.sort(near)
    return near[3]
  end)
end

local function equalise(image)
  local counts, levels, below = {}, {}, 0
  for v = 0, 255 do counts[v] = 0 end
  for _, row in ipairs(image) do for _, v in ipairs(row) do counts[v] = counts[v] + 1 end end
  for v = 0, 255 do
    below = below + counts[v]
    levels[v] = below * 255 // (width * height)
  end
  return picture(function(x, y) return levels[pixel(image, x, y)] end)
end

local function dither(image)
  local function spread(x, y, amount)
    if x >= 1 and x <= width and y <= height then image[y][x] = image[y][x] + amount end
  end
  for y = 1, height do
    for x = 1, width do
      local old = image[y][x]
      local new = old < 128 and 0 or 255
      local part = (old - new) / 16
      image[y][x] = new
      spread(x + 1, y, part * 7)
      spread(x - 1, y + 1, part * 3)
      spread(x, y + 1, part * 5)
      spread(x + 1, y + 1, part)
    end
  end
  return image
end

local filters = {
  {"despeckle", despeckle},
  {"blur", convolution({{1, 2, 1}, {2, 4, 2}, {1, 2, 1}}, 16)},
  {"sharpen", convolution({{0, -1, 0}, {-1, 5, -1}, {0, -1, 0}}, 1)},
  {"equalise", equalise},
  {"dither", dither}}

local photo = picture(function(x, y)
  if roll(25) == 0 then return 255 end
  return math.floor(110 + 40 * math.sin((x - 1) / 9) * math.cos((y - 1) / 13) + roll(20))
end)
for _, filter in ipairs(filters) do
  photo = filter[2](photo)
  local total = 0
  for _, row in ipairs(photo) do for _, v in ipairs(row) do total = total + v end end
  print(filter[1] .. " " .. total .. " " .. pixel(photo, 71, 41))
end
