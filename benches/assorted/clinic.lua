-- Simulates a walk-in clinic event by event, with a binary heap of closures that are due at given times.
local seed = 2718
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local heap, now, serial = {}, 0, 0

local function earlier(a, b)
  if a.time == b.time then return a.serial < b.serial end
  return a.time < b.time
end
local function swap(i, j) heap[i], heap[j] = heap[j], heap[i] end
local function sift_up(i)
  local parent = i // 2
  if i > 1 and earlier(heap[i], heap[parent]) then swap(i, parent); sift_up(parent) end
end
local function sift_down(i)
  local child, size = 2 * i, #heap
  if child < size and earlier(heap[child + 1], heap[child]) then child = child + 1 end
  if child <= size and earlier(heap[child], heap[i]) then swap(i, child); sift_down(child) end
end
local function after(delay, action)
  serial = serial + 1
  heap[#heap + 1] = {time = now + delay, serial = serial, action = action}
  sift_up(#heap)
end
local function next_event()
  local event = heap[1]
  swap(1, #heap)
  heap[#heap] = nil
  sift_down(1)
  return event
end

local function make_desk(name, staff, minutes)
  local line, served, waited = {}, 0, 0
  local function call_next()
    if staff > 0 and #line > 0 then
      local patient = table.remove(line, 1)
      staff, waited = staff - 1, waited + now - patient.since
      after(1 + rand(minutes), function()
        staff, served = staff + 1, served + 1
        patient.next()
        call_next()
      end)
    end
  end
  return {visit = function(next) line[#line + 1] = {since = now, next = next}; call_next() end,
          report = function() print(name .. " served " .. served .. " waited " .. waited) end}
end

local reception, doctors, pharmacy = make_desk("reception", 3, 9), make_desk("doctors", 16, 58), make_desk("pharmacy", 4, 20)
local went_home = 0
local function go_home() went_home = went_home + 1 end
local function arrive(remaining)
  reception.visit(function()
    doctors.visit(function() if rand(3) == 0 then go_home() else pharmacy.visit(go_home) end end)
  end)
  if remaining > 1 then after(rand(5), function() arrive(remaining - 1) end) end
end

arrive(14000)
while #heap > 0 do
  local event = next_event()
  now = event.time
  event.action()
end
for _, desk in ipairs{reception, doctors, pharmacy} do desk.report() end
print(went_home .. " went home by " .. now)
