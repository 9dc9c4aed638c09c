-- Matches graduates to hospitals by proposals and rejections, then checks that nobody would swap.
local seed = 314
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local function copy(items) return table.move(items, 1, #items, 1, {}) end
local function shuffle(original)
  local items = copy(original)
  for i = #items, 2, -1 do
    local j = rand(i) + 1
    items[i], items[j] = items[j], items[i]
  end
  return items
end
local function index_of(items, item)
  for i, x in ipairs(items) do if x == item then return i end end
end
local graduates, hospitals, places = {}, {}, 7
for i = 0, 299 do graduates[i + 1] = "grad" .. i end
for i = 0, 39 do hospitals[i + 1] = "hospital" .. i end
local function assign(wishes, ranks)
  local waiting, tried, staff, proposals = copy(graduates), {}, {}, 0
  for _, h in ipairs(hospitals) do staff[h] = {} end
  while #waiting > 0 do
    local g = table.remove(waiting)
    local n = tried[g] or 0
    local h = wishes[g][n + 1]
    if h then
      tried[g] = n + 1
      proposals = proposals + 1
      local rank, team = ranks[h], staff[h]
      table.insert(team, g)
      table.sort(team, function(a, b) return rank[a] < rank[b] end)
      if #team > places then table.insert(waiting, table.remove(team)) end
    end
  end
  return {staff = staff, proposals = proposals}
end
local proposals, unstable, first_choices = 0, 0, 0
for year = 0, 19 do
  local wishes, ranks = {}, {}
  for _, g in ipairs(graduates) do wishes[g] = shuffle(hospitals) end
  for _, h in ipairs(hospitals) do
    local rank = {}
    for i, g in ipairs(shuffle(graduates)) do rank[g] = i end
    ranks[h] = rank
  end
  local result = assign(wishes, ranks)
  proposals = proposals + result.proposals
  for _, h in ipairs(hospitals) do
    for _, g in ipairs(result.staff[h]) do
      local choice = index_of(wishes[g], h)
      if choice == 1 then first_choices = first_choices + 1 end
      for i = 1, choice - 1 do
        local better = wishes[g][i]
        local team = result.staff[better]
        if ranks[better][g] < ranks[better][team[#team]] then unstable = unstable + 1 end
      end
    end
  end
  if year == 0 then print(table.concat(result.staff.hospital0, ", ")) end
end
print(proposals .. " proposals, " .. first_choices .. " first choices, " .. unstable .. " unstable pairs")
