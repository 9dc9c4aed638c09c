local counts, odd, seed = {}, {}, 1
for _ = 1, 400000 do
  seed = seed * 16807 % 2147483647
  local key = seed % 20000
  counts[key] = (counts[key] or 0) + 1
  odd[key] = not odd[key] or nil
end
local function size(t) local n = 0 for _ in pairs(t) do n = n + 1 end return n end
print(size(counts) .. " " .. size(odd))
