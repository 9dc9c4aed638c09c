local function split(text, pattern)
  local pieces = {}
  for piece in text:gmatch(pattern) do pieces[#pieces + 1] = piece end
  return pieces
end
local shops, lines, totals, names = split("north south east west harbour", "%S+"), {}, {}, {}
for i = 0, 119999 do lines[i + 1] = shops[i * 7 % 5 + 1] .. "," .. i * 31 % 97 .. "," .. i % 12 end
for _, line in ipairs(lines) do
  local fields = split(line, "[^,]+")
  local total = totals[fields[1]] or {count = 0, sum = 0}
  total.count, total.sum = total.count + 1, tonumber(fields[2]) * tonumber(fields[3]) + total.sum
  totals[fields[1]] = total
end
for name in pairs(totals) do names[#names + 1] = name end
table.sort(names)
for _, name in ipairs(names) do print(name .. " " .. totals[name].count .. " " .. totals[name].sum) end
