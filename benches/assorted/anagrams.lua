local function word(n)
  local letters = {}
  for i = 0, 2 + n % 5 do
    local at = math.floor(n * (i + 3) * 7919 / (i + 7)) % 8 + 1
    letters[i + 1] = ("etaoinsh"):sub(at, at)
  end
  return table.concat(letters)
end
local groups, count, largest = {}, 0, 0
for n = 0, 99999 do
  local text, letters = word(n), {}
  for letter in text:gmatch(".") do letters[#letters + 1] = letter end
  table.sort(letters)
  local key = table.concat(letters)
  groups[key] = groups[key] or {}
  table.insert(groups[key], text)
end
for _, words in pairs(groups) do count, largest = count + 1, math.max(largest, #words) end
print(count .. " " .. largest)
