local out, into = {}, {}
for a = 0, 19999 do out[a], into[a] = {}, {} end
for a = 0, 19999 do
  for k = 1, 6 do
    local b = (a * k * 31 + k) % 20000
    out[a][b], into[b][a] = true, true
  end
end
local total = 0
for a = 0, 19999 do
  local found = {}
  for b in pairs(out[a]) do
    for c in pairs(into[b]) do
      if not found[c] then found[c] = true; total = total + 1 end
    end
  end
end
print(total)
