-- Two perfect players of tic-tac-toe choose their moves by minimax, after a corner, an edge and a centre opening.
local lines = {{1, 2, 3}, {4, 5, 6}, {7, 8, 9}, {1, 4, 7}, {2, 5, 8}, {3, 6, 9}, {1, 5, 9}, {3, 5, 7}}
local function other(player) return player == "x" and "o" or "x" end
local function has_won(board, player)
  for _, line in ipairs(lines) do
    if board[line[1]] == player and board[line[2]] == player and board[line[3]] == player then return true end
  end
  return false
end
local function free_squares(board)
  local free = {}
  for i, mark in ipairs(board) do
    if mark == "blank" then free[#free + 1] = i end
  end
  return free
end
-- What a move is worth to the player who makes it: 1 wins, 0 draws and -1 loses.
local function worth(board, square, player)
  board[square] = player
  local result = 1
  if not has_won(board, player) then
    local replies = free_squares(board)
    if #replies == 0 then result = 0 end
    for _, reply in ipairs(replies) do result = math.min(result, -worth(board, reply, other(player))) end
  end
  board[square] = "blank"
  return result
end
local function best_move(board, player)
  local best, most = nil, -2
  for _, square in ipairs(free_squares(board)) do
    local w = worth(board, square, player)
    if w > most then best, most = square, w end
  end
  return best
end
for _, opening in ipairs({1, 2, 5}) do
  local board = {}
  for i = 1, 9 do board[i] = "blank" end
  board[opening] = "x"
  local player, moves = "o", tostring(opening - 1)
  while #free_squares(board) > 0 and not has_won(board, other(player)) do
    local square = best_move(board, player)
    board[square] = player
    moves = moves .. " " .. square - 1
    player = other(player)
  end
  print(moves .. (has_won(board, other(player)) and " win" or " draw"))
end
