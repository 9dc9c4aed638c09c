-- Suggests a new friend to each member of a social network, by the friends they have in common.
local seed = 11
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local function make_network(size, links)
  local network = {}
  for i = 1, size do network[i] = {} end
  for _ = 1, links do
    local a = rand(size) + 1
    local b = (a + rand(60)) % size + 1
    network[a][b] = true
    network[b][a] = true
  end
  return network
end
local function in_common(network, a, b)
  local count, theirs = 0, network[b]
  for friend in pairs(network[a]) do
    if theirs[friend] then count = count + 1 end
  end
  return count
end
local function strangers(network, me)
  local found, mine = {}, network[me]
  for friend in pairs(mine) do
    for other in pairs(network[friend]) do
      if other ~= me and not mine[other] then found[other] = true end
    end
  end
  return found
end
local function suggestion(network, me)
  local best, most = nil, 0
  for other in pairs(strangers(network, me)) do
    local n = in_common(network, me, other)
    if n > most or (n == most and other < best) then best, most = other, n end
  end
  return best
end
local size = 2000
local network = make_network(size, 7 * size)
local suggested = {}
for me = 1, size do suggested[me] = suggestion(network, me) end
local count, mutual, shared = 0, 0, 0
for a, b in pairs(suggested) do
  count = count + 1
  if a < b and suggested[b] == a then mutual = mutual + 1 end
  shared = shared + in_common(network, a, b)
end
print(count .. " suggestions, " .. mutual .. " mutual")
print(shared .. " friends in common")
