-- Runs a car park as an object: cars come, take a free bay or are turned away, and pay as they leave.
local CarPark = {}
CarPark.__index = CarPark
function CarPark.new() return setmetatable({takings = 0, free = {}, cars = {}, spent = {}}, CarPark) end

function CarPark:paid_by(plate) return self.spent[plate] or 0 end
function CarPark:is_parked(plate) return self.cars[plate] ~= nil end
function CarPark:overstayers(now)
  local count = 0
  for _, car in pairs(self.cars) do if now - car.since > 600 then count = count + 1 end end
  return count
end
function CarPark:regulars()
  local count = 0
  for _, amount in pairs(self.spent) do if amount >= 3600 then count = count + 1 end end
  return count
end

local function fee(minutes) return minutes <= 30 and 0 or math.min(2 * ((minutes + 59) // 60), 24) end

function CarPark:build(bays) for b = 0, bays - 1 do self.free[b] = true end end

function CarPark:arrive(plate, bay, time)
  if not self.free[bay] then return false end
  self.free[bay] = nil
  self.cars[plate] = {bay = bay, since = time}
  return true
end

function CarPark:leave(plate, time)
  local car = self.cars[plate]
  local due = fee(time - car.since)
  self.free[car.bay] = true
  self.cars[plate] = nil
  self.spent[plate] = self:paid_by(plate) + due
  self.takings = self.takings + due
end

local park, bays, plates = CarPark.new(), 400, {}
park:build(bays)
for i = 0, 499 do plates[i + 1] = string.char(65 + i % 26, 65 + i // 26 % 26) .. " " .. 100 + i end
local seed, parked, refused, tickets = 66, 0, 0, 0
for minute = 0, 299999 do
  seed = seed * 16807 % 2147483647
  local plate = plates[seed % #plates + 1]
  if park:is_parked(plate) then
    park:leave(plate, minute)
  else
    local tries, ok = 0, false
    repeat
      ok = park:arrive(plate, (seed // 500 + tries) % bays, minute)
      tries = tries + 1
    until ok or tries == 3
    if ok then parked = parked + 1 else refused = refused + 1 end
  end
  if minute % 240 == 0 then tickets = tickets + park:overstayers(minute) end
end
print(parked .. " parked, " .. refused .. " turned away, " .. tickets .. " tickets")
print("takings " .. park.takings .. ", regulars " .. park:regulars())
print(plates[8] .. " paid " .. park:paid_by(plates[8]))
