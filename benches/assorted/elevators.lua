-- Simulates a bank of lifts in an office tower, with lifts and passengers as tables.
local seed, floors, capacity = 77, 24, 8
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local waiting = {}
for f = 0, floors - 1 do waiting[f] = {} end
local delivered, total_time, longest = 0, 0, 0

local function new_lift(id) return {floor = id * 5, dir = 1, riders = {}, door = 0, stops = 0} end

local function arrive(now)
  local from = rand(3) == 0 and 0 or rand(floors)
  local to = (from + 1 + rand(floors - 1)) % floors
  table.insert(waiting[from], {to = to, since = now, dir = to > from and 1 or -1})
end

local function serve(lift, now)
  local riders, left_behind, stopped = {}, {}, false
  for _, p in ipairs(lift.riders) do
    if p.to == lift.floor then
      delivered = delivered + 1
      total_time = total_time + now - p.since
      longest = math.max(longest, now - p.since)
      stopped = true
    else riders[#riders + 1] = p end
  end
  for _, p in ipairs(waiting[lift.floor]) do
    if p.dir == lift.dir and #riders < capacity then riders[#riders + 1] = p; stopped = true
    else left_behind[#left_behind + 1] = p end
  end
  waiting[lift.floor] = left_behind
  if stopped then lift.riders, lift.door, lift.stops = riders, 2, lift.stops + 1 end
end

local function move(lift)
  lift.floor = lift.floor + lift.dir
  if lift.floor == 0 then lift.dir = 1 elseif lift.floor == floors - 1 then lift.dir = -1 end
end

local function tick(lift, now)
  if lift.door > 0 then lift.door = lift.door - 1 else move(lift); serve(lift, now) end
end

local lifts = {}
for id = 0, 3 do lifts[#lifts + 1] = new_lift(id) end
for now = 0, 48000 - 1 do
  if rand(100) < 55 then arrive(now) end
  for _, lift in ipairs(lifts) do tick(lift, now) end
end
print("delivered " .. delivered .. " mean " .. total_time // delivered .. " longest " .. longest)
local stops = {}
for i, lift in ipairs(lifts) do stops[i] = lift.stops end
print("stops " .. table.concat(stops, " "))
