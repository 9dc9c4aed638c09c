-- Shuffles a pack, deals poker hands to four players, and counts the kinds of hand and who wins.
local suits = {"clubs", "diamonds", "hearts", "spades"}
local kinds = {"high_card", "pair", "two_pairs", "three", "straight", "flush", "full_house", "four", "straight_flush"}
local worth, seed = {}, 52
for i, k in ipairs(kinds) do worth[k] = i - 1 end

local function shuffle(pack)
  for i = 1, 20 do
    seed = seed * 16807 % 2147483647
    local j = i + seed % (53 - i)
    pack[i], pack[j] = pack[j], pack[i]
  end
end

local function judge(hand)
  local counts, ranks, same_suit = {}, {}, true
  for _, c in ipairs(hand) do
    counts[c.rank] = (counts[c.rank] or 0) + 1
    if c.suit ~= hand[1].suit then same_suit = false end
  end
  for r in pairs(counts) do ranks[#ranks + 1] = r end
  table.sort(ranks, function(a, b) return counts[a] > counts[b] or (counts[a] == counts[b] and a > b) end)
  local most, in_a_row = counts[ranks[1]], #ranks == 5 and ranks[1] - ranks[5] == 4
  local kind = same_suit and in_a_row and "straight_flush" or most == 4 and "four" or #ranks == 2 and "full_house"
    or same_suit and "flush" or in_a_row and "straight" or most == 3 and "three"
    or #ranks == 3 and "two_pairs" or most == 2 and "pair" or "high_card"
  local score = worth[kind]
  for i = 1, 5 do score = 15 * score + (ranks[i] or 0) end
  return kind, score
end

local pack, seen, wins = {}, {}, {0, 0, 0, 0}
for i = 0, 51 do pack[i + 1] = {rank = 2 + i % 13, suit = suits[i // 13 + 1]} end
for _, k in ipairs(kinds) do seen[k] = 0 end
for _ = 1, 6500 do
  shuffle(pack)
  local best, winner = -1, 1
  for player = 1, 4 do
    local kind, score = judge(table.move(pack, 5 * player - 4, 5 * player, 1, {}))
    seen[kind] = seen[kind] + 1
    if score > best then best, winner = score, player end
  end
  wins[winner] = wins[winner] + 1
end
local parts = {}
for i, k in ipairs(kinds) do parts[i] = k .. " " .. seen[k] end
print(table.concat(parts, ", "))
print("wins " .. table.concat(wins, " "))
