-- Spreads a knight's moves over a large board, breadth first, from thirty squares.
local total, moves = 0, {{1, 2}, {2, 1}, {-1, 2}, {-2, 1}, {1, -2}, {2, -1}, {-1, -2}, {-2, -1}}
for start = 0, 29 do
  local seen, front = {[start * 100] = true}, {{start, 0}}
  while #front > 0 do
    local reached = {}
    for _, square in ipairs(front) do
      for _, move in ipairs(moves) do
        local x, y = square[1] + move[1], square[2] + move[2]
        if x >= 0 and x < 100 and y >= 0 and y < 100 and not seen[x * 100 + y] then
          seen[x * 100 + y] = true
          reached[#reached + 1] = {x, y}
        end
      end
    end
    front = reached
    total = total + #reached + 1
  end
end
print(total)
