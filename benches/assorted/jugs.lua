local function moves(jugs)
  local a, b, c = jugs[1], jugs[2], jugs[3]
  local ab, bc, ca = math.min(a, 97 - b), math.min(b, 61 - c), math.min(c, 131 - a)
  return {{131, b, c}, {a, 0, c}, {a, b, 0}, {a - ab, b + ab, c}, {a, b - bc, c + bc}, {a + ca, b, c - ca}}
end
local function key(jugs) return (jugs[1] * 1000 + jugs[2]) * 1000 + jugs[3] end
local seen, frontier, count, depth = {[0] = true}, {{0, 0, 0}}, 1, 0
while #frontier > 0 do
  local next = {}
  for _, jugs in ipairs(frontier) do
    for _, after in ipairs(moves(jugs)) do
      if not seen[key(after)] then seen[key(after)], next[#next + 1], count = true, after, count + 1 end
    end
  end
  frontier, depth = next, depth + 1
end
print(count .. " " .. depth)
