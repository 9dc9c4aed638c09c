-- Orders the jobs of a project so that each follows those it needs, and finds the ones with no slack.
local seed = 1905
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end

local function make_project(size)
  local jobs = {}
  for i = 0, size - 1 do
    local needs = {}
    if i > 0 then
      for k = 1, 1 + rand(4) do needs[k] = "job" .. (i - 1 - rand(math.min(i, 60))) end
    end
    jobs["job" .. i] = {days = 1 + rand(20), needs = needs}
  end
  return jobs
end

local function in_order(jobs)
  local followers, blocked, queue, head = {}, {}, {}, 1
  for name, job in pairs(jobs) do
    blocked[name] = #job.needs
    if #job.needs == 0 then queue[#queue + 1] = name end
    for _, need in ipairs(job.needs) do
      followers[need] = followers[need] or {}
      table.insert(followers[need], name)
    end
  end
  while head <= #queue do
    for _, next in ipairs(followers[queue[head]] or {}) do
      blocked[next] = blocked[next] - 1
      if blocked[next] == 0 then queue[#queue + 1] = next end
    end
    head = head + 1
  end
  return queue
end

local function plan(jobs)
  local order, finish, deadline, length, critical = in_order(jobs), {}, {}, 0, {}
  for _, name in ipairs(order) do
    local job, start = jobs[name], 0
    for _, need in ipairs(job.needs) do start = math.max(start, finish[need]) end
    finish[name] = start + job.days
  end
  for _, day in pairs(finish) do length = math.max(length, day) end
  for i = #order, 1, -1 do
    local job = jobs[order[i]]
    local start = (deadline[order[i]] or length) - job.days
    for _, need in ipairs(job.needs) do deadline[need] = math.min(start, deadline[need] or length) end
  end
  for _, name in ipairs(order) do
    if finish[name] == (deadline[name] or length) then critical[#critical + 1] = name end
  end
  return {length = length, critical = critical}
end

local days, critical = 0, 0
for _ = 1, 12 do
  local result = plan(make_project(2500))
  days = days + result.length
  critical = critical + #result.critical
end
print("days " .. days)
print("critical jobs " .. critical)
