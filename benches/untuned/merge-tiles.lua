-- Plays 2048, each turn taking the slide that scores best and leaves the most room.
local seed = 2048
local function rand(n) seed = seed * 48271 % 2147483647; return seed % n end
local function slide_row(row)
  local tiles = {}
  for _, t in ipairs(row) do if t ~= 0 then tiles[#tiles + 1] = t end end
  local merged, points, i = {}, 0, 1
  while i <= #tiles do
    if tiles[i] == tiles[i + 1] then
      merged[#merged + 1] = 2 * tiles[i]
      points = points + 2 * tiles[i]
      i = i + 2
    else
      merged[#merged + 1] = tiles[i]
      i = i + 1
    end
  end
  for k = #merged + 1, 4 do merged[k] = 0 end
  return merged, points
end
local function transpose(board)
  local turned = {}
  for c = 1, 4 do
    turned[c] = {}
    for r, row in ipairs(board) do turned[c][r] = row[c] end
  end
  return turned
end
local function mirror(board)
  local flipped = {}
  for r, row in ipairs(board) do
    flipped[r] = {}
    for c = 1, 4 do flipped[r][c] = row[5 - c] end
  end
  return flipped
end
local function slide(board, way)
  local upright, backwards = way == "up" or way == "down", way == "right" or way == "down"
  if upright then board = transpose(board) end
  if backwards then board = mirror(board) end
  local points, slid = 0, {}
  for r, row in ipairs(board) do
    local merged, gained = slide_row(row)
    slid[r], points = merged, points + gained
  end
  if backwards then slid = mirror(slid) end
  if upright then slid = transpose(slid) end
  return {board = slid, points = points}
end
local function same(a, b)
  for r = 1, 4 do for c = 1, 4 do if a[r][c] ~= b[r][c] then return false end end end
  return true
end
local function gaps(board)
  local found = {}
  for r = 1, 4 do
    for c = 1, 4 do if board[r][c] == 0 then found[#found + 1] = {r, c} end end
  end
  return found
end
local function add_tile(board)
  local free = gaps(board)
  local spot = free[rand(#free) + 1]
  board[spot[1]][spot[2]] = rand(10) == 0 and 4 or 2
  return board
end
local ways = {"left", "up", "right", "down"}
local function play(board, score, turns)
  local best, best_worth = nil, -1
  for _, way in ipairs(ways) do
    local move = slide(board, way)
    if not same(move.board, board) then
      local worth = move.points + 4 * #gaps(move.board)
      if worth > best_worth then best, best_worth = move, worth end
    end
  end
  if best then return play(add_tile(best.board), score + best.points, turns + 1) end
  return {board = board, score = score, turns = turns}
end
local games, turns = {}, 0
for i = 1, 18 do
  games[i] = play(add_tile(add_tile{{0, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 0}}), 0, 0)
end
table.sort(games, function(a, b) return a.score > b.score end)
for _, g in ipairs(games) do turns = turns + g.turns end
print("turns " .. turns .. " best score " .. games[1].score)
for _, row in ipairs(games[1].board) do print(table.concat(row, " ")) end
