-- Plays many games of minesweeper by the two simple rules, and guesses when neither helps.
local seed = 99
local function roll(n) seed = seed * 16807 % 2147483647; return seed % n end
local rows, cols, mine_count = 12, 12, 18

local function filter(items, keep)
  local kept = {}
  for _, item in ipairs(items) do if keep(item) then kept[#kept + 1] = item end end
  return kept
end
local function neighbours(spot)
  local row, col, found = (spot - 1) // cols, (spot - 1) % cols, {}
  for dr = -1, 1 do
    for dc = -1, 1 do
      local r, c = row + dr, col + dc
      if r >= 0 and r < rows and c >= 0 and c < cols and (dr ~= 0 or dc ~= 0) then
        found[#found + 1] = r * cols + c + 1
      end
    end
  end
  return found
end
local spots, around = {}, {}
for spot = 1, rows * cols do spots[spot], around[spot] = spot, neighbours(spot) end

local function lay_mines()
  local mines, laid = {}, 0
  for spot = 1, rows * cols do mines[spot] = false end
  while laid < mine_count do
    local spot = roll(rows * cols) + 1
    if not mines[spot] then mines[spot] = true; laid = laid + 1 end
  end
  return mines
end

local function play()
  local mines = lay_mines()
  local board, left, guesses, lost = {}, rows * cols - mine_count, 0, false
  for spot = 1, rows * cols do board[spot] = "hidden" end
  local function marked(places, mark) return filter(places, function(s) return board[s] == mark end) end
  local function reveal(spot)
    if board[spot] == "hidden" then
      local count = #filter(around[spot], function(s) return mines[s] end)
      board[spot] = count
      left = left - 1
      if count == 0 then for _, s in ipairs(around[spot]) do reveal(s) end end
    end
  end
  while left > 0 and not lost do
    local progress = false
    for _, spot in ipairs(spots) do
      local shown = board[spot]
      if type(shown) == "number" and shown > 0 then
        local hidden = marked(around[spot], "hidden")
        local missing = shown - #marked(around[spot], "flag")
        if #hidden > 0 then
          if missing == 0 then
            for _, s in ipairs(hidden) do reveal(s) end
            progress = true
          elseif missing == #hidden then
            for _, s in ipairs(hidden) do board[s] = "flag" end
            progress = true
          end
        end
      end
    end
    if not progress then
      local choices = marked(spots, "hidden")
      local guess = choices[roll(#choices) + 1]
      guesses = guesses + 1
      if mines[guess] then lost = true else reveal(guess) end
    end
  end
  return {won = not lost, guesses = guesses, left = left}
end

local games, guesses, left = {}, 0, 0
for i = 1, 400 do games[i] = play() end
for _, g in ipairs(games) do guesses, left = guesses + g.guesses, left + g.left end
print("won " .. #filter(games, function(g) return g.won end) .. " of " .. #games)
print("guesses " .. guesses)
print("squares left " .. left)
