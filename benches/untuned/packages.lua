-- A package manager that installs what each package needs and sweeps up orphans.
local size, needs, needed_by, installed, wanted = {}, {}, {}, {}, {}
local function closure(roots)
  local found, fresh = {}, roots
  for p in pairs(roots) do found[p] = true end
  while next(fresh) do
    local newer = {}
    for p in pairs(fresh) do
      for q in pairs(needs[p]) do if not found[q] then newer[q] = true end end
    end
    for q in pairs(newer) do found[q] = true end
    fresh = newer
  end
  return found
end
local function publish(id, kb, deps)
  for q in pairs(deps) do if not size[q] then return false end end
  size[id], needs[id], needed_by[id] = kb, deps, {}
  for q in pairs(deps) do needed_by[q][id] = true end
  return true
end
local function install(p)
  if not size[p] then return false end
  wanted[p] = true
  for q in pairs(closure{[p] = true}) do
    if not installed[q] then installed[q] = true end
  end
  return true
end
local function uninstall(p)
  if not installed[p] then return false end
  for user in pairs(needed_by[p]) do if installed[user] then return false end end
  wanted[p], installed[p] = nil, nil
  return true
end
local function sweep()
  local keep = closure(wanted)
  for p in pairs(installed) do if not keep[p] then installed[p] = nil end end
  return true
end
local function next_seed(seed) return seed * 16807 % 2147483647 end
local n, seed = 3000, 12
for id = 0, n - 1 do
  local deps = {}
  for _ = 1, math.min(id, id % 4 + 1) do
    seed = next_seed(seed)
    deps[seed % id] = true
  end
  publish(id, 10 + seed % 500, deps)
end
local refused = 0
for step = 1, 14000 do
  seed = next_seed(seed)
  local p = seed % n
  local ok
  if step % 200 == 0 then ok = sweep()
  elseif step % 5 == 0 then ok = install(p)
  else ok = uninstall(p) end
  if not ok then refused = refused + 1 end
  if step % 3500 == 0 then
    local count, used = 0, 0
    for q in pairs(installed) do count = count + 1; used = used + size[q] end
    print(count .. " installed, " .. used .. " kB, " .. refused .. " refused")
  end
end
