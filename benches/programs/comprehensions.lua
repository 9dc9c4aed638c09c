local function score(seed)
  local pairs, kept, total = {}, {}, 0
  for i = 0, 499 do pairs[i + 1] = {i * seed % 101, i} end
  for _, pair in ipairs(pairs) do
    if (pair[1] + pair[2]) % 3 ~= 0 then kept[#kept + 1] = pair[1] * pair[2] end
  end
  table.sort(kept)
  for i, x in ipairs(kept) do total = total + x * (i - 1) end
  return total
end
local total = 0
for seed = 0, 3999 do total = total + score(seed) end
print(total % 1000003)
