local function distance(a, b)
  local above = {}
  for j = 1, #b + 1 do above[j] = j - 1 end
  for i = 1, #a do
    local row = {}
    for j = 1, #above do row[j] = i end
    for j = 1, #b do
      local cost = a[i] == b[j] and 0 or 1
      row[j + 1] = math.min(above[j] + cost, above[j + 1] + 1, row[j] + 1)
    end
    above = row
  end
  return above[#above]
end
local function move(body) body.x, body.speed = body.x + body.speed, (body.speed * 7 + 1) % 11 end
local function word(k) local xs = {} for n = 0, 1499 do xs[n + 1] = n * n * k % 23 end return xs end
local body = {x = 0, speed = 1}
for _ = 1, 1000000 do move(body) end
print(distance(word(3), word(5)) .. " " .. body.x)
