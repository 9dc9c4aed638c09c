-- Works out when orders will arrive, counting only working days, and which month has the most late ones.
-- A date is a count of days from 1 January 1970.
local weekdays = {"thursday", "friday", "saturday", "sunday", "monday", "tuesday", "wednesday"}
local function weekday(d) return weekdays[d % 7 + 1] end
local function on(y, m, d) return os.time{year = y, month = m, day = d, hour = 12} // 86400 end
local function year_month_day(d)
  local t = os.date("!*t", d * 86400)
  return t.year, t.month, t.day
end
local function later(d, days) return d + days end
local function first_from(d, wanted)
  if weekday(d) == wanted then return d end
  return first_from(later(d, 1), wanted)
end

local function holidays_in(y)
  return {on(y, 1, 1), first_from(on(y, 5, 1), "monday"), first_from(on(y, 5, 25), "monday"),
    first_from(on(y, 8, 25), "monday"), on(y, 12, 25), on(y, 12, 26)}
end

local function days_needed(s)
  if s == "express" then return 1 elseif s == "standard" then return 5 end
  return 8 + 2 * s.pallets
end

local weekend = {saturday = true, sunday = true}
local function is_working(d, holidays) return not weekend[weekday(d)] and not holidays[d] end

local function arrival(order, holidays)
  local d, left = order.placed, days_needed(order.service)
  while left > 0 do
    d = later(d, 1)
    if is_working(d, holidays) then left = left - 1 end
  end
  return d
end

local function make_orders(count)
  local seed, orders, start = 365, {}, on(2020, 1, 1)
  for i = 1, count do
    seed = seed * 16807 % 2147483647
    local kind = seed // 4000 % 10
    local service = kind < 3 and "express" or kind < 7 and "standard" or {pallets = kind - 6}
    orders[i] = {placed = later(start, seed % 3650), service = service}
  end
  return orders
end

local closed, closed_count = {}, 0
for y = 2020, 2030 do for _, d in ipairs(holidays_in(y)) do closed[d] = true end end
for _ in pairs(closed) do closed_count = closed_count + 1 end
local late, waited, fridays = {}, 0, 0
for _, order in ipairs(make_orders(120000)) do
  local due = arrival(order, closed)
  local wait = due - order.placed
  waited = waited + wait
  if weekday(due) == "friday" then fridays = fridays + 1 end
  if wait > days_needed(order.service) + 4 then
    local y, m = year_month_day(due)
    late[y] = late[y] or {}
    late[y][m] = (late[y][m] or 0) + 1
  end
end
print(closed_count .. " holidays, " .. waited .. " days of waiting")
print(fridays .. " arrive on a Friday")
local ranked = {}
for y, months in pairs(late) do
  for m, n in pairs(months) do ranked[#ranked + 1] = {year = y, month = m, count = n} end
end
table.sort(ranked, function(a, b)
  if a.count ~= b.count then return a.count > b.count end
  if a.year ~= b.year then return a.year < b.year end
  return a.month < b.month
end)
for i = 1, 3 do print(ranked[i].month .. "/" .. ranked[i].year .. ": " .. ranked[i].count .. " late") end
