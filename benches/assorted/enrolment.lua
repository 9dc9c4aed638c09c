-- Students join, drop and pass courses that have limited seats and prerequisites.
local student, course = {}, {}
local function admit(id)
  student[id] = {name = "student" .. id, credits = 0, enrolled = {}, load = 0, passed = {}}
end
local function offer(c)
  local requires = {}
  if c >= 20 then requires[c - 20] = true end
  if c >= 40 then requires[c * 7 % 20] = true end
  course[c] = {seats = 20 + 5 * (c % 7), worth = 2 + c % 4, requires = requires, members = {}, size = 0}
end
local function ready(s, c)
  for p in pairs(course[c].requires) do if not student[s].passed[p] then return false end end
  return true
end
local function join(s, c)
  local who, what = student[s], course[c]
  if not who or not what then return false end
  if who.enrolled[c] or who.passed[c] or not ready(s, c) then return false end
  if who.load >= 5 or what.size >= what.seats then return false end
  who.enrolled[c], who.load = true, who.load + 1
  what.members[s], what.size = true, what.size + 1
  return true
end
local function leave(s, c)
  local who, what = student[s], course[c]
  who.enrolled[c], who.load = nil, who.load - 1
  what.members[s], what.size = nil, what.size - 1
end
local function drop_out(s)
  for c in pairs(student[s].enrolled) do leave(s, c) end
end
local function exam(c, day)
  for s in pairs(course[c].members) do
    if (s + day) % 4 ~= 0 then
      student[s].passed[c] = true
      student[s].credits = student[s].credits + course[c].worth
    end
    leave(s, c)
  end
end
local students, courses = 4000, 60
for s = 0, students - 1 do admit(s) end
for c = 0, courses - 1 do offer(c) end
local seed, joined, refused = 5, 0, 0
for day = 0, 399999 do
  seed = seed * 16807 % 2147483647
  local s, c = seed % students, seed // students % courses
  if day % 60 == 0 then exam(c, day // 60)
  elseif day % 25 == 0 then drop_out(s)
  elseif join(s, c) then joined = joined + 1
  else refused = refused + 1 end
end
print(joined .. " joined, " .. refused .. " refused")
local taken, full, ids = 0, 0, {}
for id, who in pairs(student) do taken = taken + who.load; ids[#ids + 1] = id end
for _, what in pairs(course) do if what.size == what.seats then full = full + 1 end end
print(taken .. " places taken, " .. full .. " courses full")
table.sort(ids, function(a, b)
  if student[a].credits ~= student[b].credits then return student[a].credits > student[b].credits end
  return a < b
end)
for i = 1, 3 do print(student[ids[i]].name .. " " .. student[ids[i]].credits) end
