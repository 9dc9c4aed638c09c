-- Smooths years of daily temperatures, and finds their trend, their monthly medians and the longest warm spell.
local normals = {3.5, 4.0, 6.5, 9.0, 12.5, 15.5, 18.0, 17.5, 14.5, 11.0, 6.5, 4.0}
local function observe(days, station)
  local seed, drift, readings = 1000 + station, 0.0, {}
  for day = 0, days - 1 do
    seed = seed * 48271 % 2147483647
    drift = 0.8 * drift + (seed % 601 - 300) / 100
    local month = day // 30 % 12
    local temp = normals[month + 1] + drift + day * 0.0001
    readings[day + 1] = {day = day, month = month, temp = temp, rain = seed % 3 == 0 and seed % 170 / 10 or nil}
  end
  return readings
end
local function mean(xs, from, to)
  from, to = from or 1, to or #xs
  local total = 0.0
  for i = from, to do total = total + xs[i] end
  return total / (to - from + 1)
end
local function median(xs)
  table.sort(xs)
  return xs[#xs // 2 + 1]
end
local function smooth(xs, width)
  local out = {}
  for i = 1, #xs - width + 1 do out[i] = mean(xs, i, i + width - 1) end
  return out
end
local function slope(ys)
  local mid_x, mid_y = (#ys - 1) / 2, mean(ys)
  local products, squares = {}, {}
  for i, y in ipairs(ys) do products[i] = (i - 1 - mid_x) * (y - mid_y) end
  for i = 1, #ys do squares[i] = (i - 1 - mid_x) * (i - 1 - mid_x) end
  return mean(products) / mean(squares)
end
local function longest_run(xs, test)
  local longest, run = 0, 0
  for _, x in ipairs(xs) do
    run = test(x) and run + 1 or 0
    longest = math.max(longest, run)
  end
  return longest
end
local function hundredths(x) return math.floor(x * 100) end
for station = 0, 3 do
  local readings = observe(28800, station)
  local medians, anomalies, squares, wet = {}, {}, {}, {}
  for m = 0, 11 do
    local temps = {}
    for _, r in ipairs(readings) do if r.month == m then temps[#temps + 1] = r.temp end end
    medians[m] = median(temps)
  end
  for i, r in ipairs(readings) do anomalies[i] = r.temp - medians[r.month] end
  local weekly = smooth(anomalies, 7)
  for i, a in ipairs(anomalies) do squares[i] = a * a end
  local spread = math.sqrt(mean(squares))
  for _, r in ipairs(readings) do if r.rain then wet[#wet + 1] = r.rain end end
  print("station " .. station .. ": july " .. hundredths(medians[6]) .. ", spread " .. hundredths(spread) ..
    ", trend " .. hundredths(36000 * slope(weekly)) .. ", rain " .. hundredths(mean(wet)) ..
    ", warm spell " .. longest_run(weekly, function(x) return x > spread end))
end
