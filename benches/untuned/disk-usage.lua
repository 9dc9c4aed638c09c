-- Replays shell commands on a make-believe file system of nested tables, and reports the biggest folders.
local seed = 86
local function rand(n) seed = seed * 48271 % 2147483647; return seed % n end
local function pick(items) return items[rand(#items) + 1] end
local function split(text, pattern)
  local parts = {}
  for part in text:gmatch(pattern) do parts[#parts + 1] = part end
  return parts
end
local folders, endings = {"src", "docs", "music", "photos", "old", "work"}, {"txt", "jpg", "mp3", "c"}
local function random_command()
  local names = {}
  for i = 1, 1 + rand(4) do names[i] = pick(folders) end
  local path = table.concat(names, "/")
  local file = path .. "/file" .. rand(5) .. "." .. pick(endings)
  local roll = rand(100)
  if roll < 70 then return "write " .. file .. " " .. rand(9000)
  elseif roll < 90 then return "rm " .. file end
  return "du " .. path .. "/" .. pick(folders)
end
local function store(folder, path, i, size)
  if i == #path then folder[path[i]] = size; return end
  folder[path[i]] = folder[path[i]] or {}
  store(folder[path[i]], path, i + 1, size)
end
local function child(folder, name) return folder[name] or error("no such file: " .. name) end
local function erase(folder, path, i)
  local inner = child(folder, path[i])
  if i == #path then folder[path[i]] = nil else erase(inner, path, i + 1) end
end
local function usage(node)
  if type(node) == "number" then return node end
  local sum = 0
  for _, inner in pairs(node) do sum = sum + usage(inner) end
  return sum
end
local root, measured, failures = {}, 0, 0
local function execute(line)
  local words = split(line, "[^ ]+")
  local path = split(words[2], "[^/]+")
  if words[1] == "write" then store(root, path, 1, tonumber(words[3]))
  elseif words[1] == "rm" then erase(root, path, 1)
  elseif words[1] == "du" then
    local node = root
    for _, name in ipairs(path) do node = child(node, name) end
    measured = measured + usage(node)
  end
end
for _ = 1, 45000 do
  if not pcall(execute, random_command()) then failures = failures + 1 end
end
local report = {}
local function walk(folder, prefix)
  for name, inner in pairs(folder) do
    if type(inner) == "table" then
      local path = prefix .. "/" .. name
      report[#report + 1] = {path = path, size = usage(inner)}
      walk(inner, path)
    end
  end
end
walk(root, "")
print(#report .. " folders, " .. measured .. " bytes measured, " .. failures .. " failures")
table.sort(report, function(a, b) return a.size > b.size end)
for i = 1, 3 do print(report[i].size .. " " .. report[i].path) end
