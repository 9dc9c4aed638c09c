-- Finds the cheapest cables that connect a country's towns, by sorting the links and joining groups.
local function next(seed) return seed * 16807 % 2147483647 end

local function survey(towns, count, seed)
  local links = {}
  for i = 0, count - 1 do
    seed = next(seed)
    local a = seed % towns
    seed = next(seed)
    local b = (a + 1 + seed % 200) % towns
    seed = next(seed)
    links[#links + 1] = {id = i, from = a, to = b, cost = 10 + seed % 5000}
  end
  return links
end

local function cheaper(a, b) return a.cost < b.cost or (a.cost == b.cost and a.id < b.id) end

local function leader(parent, town)
  if parent[town] == town then return town end
  return leader(parent, parent[town])
end

local function cheapest(towns, links)
  local parent, size, chosen = {}, {}, {}
  for i = 0, towns - 1 do parent[i] = i; size[i] = 1 end
  table.sort(links, cheaper)
  for _, link in ipairs(links) do
    local a, b = leader(parent, link.from), leader(parent, link.to)
    if a ~= b then
      if size[a] < size[b] then a, b = b, a end
      parent[b] = a
      size[a] = size[a] + size[b]
      chosen[#chosen + 1] = link
    end
  end
  return chosen
end

local towns = 5000
for country = 0, 2 do
  local chosen, total = cheapest(towns, survey(towns, 16000, country + 3)), 0
  for _, link in ipairs(chosen) do total = total + link.cost end
  print(#chosen .. " cables cost " .. total .. ", the last is " .. chosen[#chosen].id)
end
