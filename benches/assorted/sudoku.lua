-- Makes sudoku puzzles by rubbing out squares of a full board, and solves them by backtracking.
local seed, guesses = 31, 0
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local function row(i) return (i - 1) // 9 end
local function column(i) return (i - 1) % 9 end
local function box(i) return row(i) // 3 * 3 + column(i) // 3 end

local peers = {}
for i = 1, 81 do
  peers[i] = {}
  for j = 1, 81 do
    if i ~= j and (row(i) == row(j) or column(i) == column(j) or box(i) == box(j)) then table.insert(peers[i], j) end
  end
end

local function make_puzzle()
  local shift, board = rand(9), {}
  for i = 1, 81 do
    board[i] = rand(100) < 58 and 0 or 1 + (row(i) * 3 + row(i) // 3 + column(i) + shift) % 9
  end
  return board
end

local function candidates(board, i)
  local used, options = {}, {}
  for _, j in ipairs(peers[i]) do used[board[j]] = true end
  for digit = 1, 9 do if not used[digit] then options[#options + 1] = digit end end
  return options
end

local function solve(board, i)
  if i == 82 then return board end
  if board[i] ~= 0 then return solve(board, i + 1) end
  for _, digit in ipairs(candidates(board, i)) do
    guesses = guesses + 1
    board[i] = digit
    if solve(board, i + 1) then return board end
  end
  board[i] = 0
  return nil
end

local corners, last = 0, nil
for _ = 1, 25 do
  last = solve(make_puzzle(), 1)
  corners = corners + last[1] + last[9] + last[73] + last[81]
end
print("guesses " .. guesses .. " corners " .. corners)
print(table.concat(last))
