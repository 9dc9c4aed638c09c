-- Parses a CSV file of sales, with quoted fields, into records, and ranks the groups by their takings.
local seed = 12
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local regions = {"north", "south", "east", "west", '"hills, upper"'}
local items = {"rope", '"nails, 40mm"', "paint", "ladder", '"brush, wide"', "glue", "saw"}
local rows = {}
for i = 0, 13000 - 1 do
  rows[i + 1] = table.concat({i, regions[rand(5) + 1], items[rand(7) + 1], 1 + rand(12), 50 + rand(2000)}, ",")
end
local file = "id,region,item,count,price\n" .. table.concat(rows, "\n")

local function split_row(line)
  local fields, field, quoted = {}, "", false
  for i = 1, #line do
    local c = line:sub(i, i)
    if c == '"' then quoted = not quoted
    elseif c == "," and not quoted then fields[#fields + 1] = field; field = ""
    else field = field .. c end
  end
  fields[#fields + 1] = field
  return fields
end

local function read_csv(text)
  local header, records = nil, {}
  for line in text:gmatch("[^\n]+") do
    if not header then header = split_row(line)
    else
      local record = {}
      for i, field in ipairs(split_row(line)) do record[header[i]] = field end
      records[#records + 1] = record
    end
  end
  return records
end

local function summarise(records, key_of)
  local groups, ranked = {}, {}
  for _, r in ipairs(records) do
    local key = key_of(r)
    local group = groups[key]
    if not group then group = {name = key, sales = 0, takings = 0}; groups[key] = group; ranked[#ranked + 1] = group end
    group.sales = group.sales + 1
    group.takings = group.takings + tonumber(r.count) * tonumber(r.price)
  end
  table.sort(ranked, function(a, b) return a.takings > b.takings end)
  return ranked
end

local records = read_csv(file)
for _, key_of in ipairs{function(r) return r.region end, function(r) return r.item end,
                        function(r) return r.region .. "/" .. r.item end} do
  local ranked = summarise(records, key_of)
  print(#ranked .. " groups, best " .. ranked[1].name .. " " .. ranked[1].sales .. " " .. ranked[1].takings)
end
