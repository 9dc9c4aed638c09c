local function line(row)
  local text = ""
  for column = 0, 19 do text = text .. row * column % 1000 .. "," end
  return text
end
local lines, commas = {}, 0
for row = 0, 29999 do lines[#lines + 1] = line(row) end
local page = table.concat(lines, "\n")
for at = 1, #page do
  if page:sub(at, at) == "," then commas = commas + 1 end
end
print(commas .. " " .. #page)
