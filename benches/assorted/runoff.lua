-- Counts ranked ballots in several districts, dropping the weakest candidate until one has a majority.
local candidates = {"Abara", "Brandt", "Costa", "Devi", "Eklund", "Fujita", "Grant", "Haddad", "Ivanov"}

local function collect(voters, seed)
  local ballots = {}
  for v = 1, voters do
    seed = seed * 16807 % 2147483647
    local left, ballot = {table.unpack(candidates)}, {}
    for choice = 1, 2 + seed % 5 do
      seed = seed * 16807 % 2147483647
      ballot[choice] = table.remove(left, seed % #left + 1)
    end
    ballots[v] = ballot
  end
  return ballots
end

local function favourite(ballot, standing)
  for _, name in ipairs(ballot) do if standing[name] then return name end end
end

local function count(ballots, standing)
  local votes = {}
  for name in pairs(standing) do votes[name] = 0 end
  for _, ballot in ipairs(ballots) do
    local name = favourite(ballot, standing)
    if name then votes[name] = votes[name] + 1 end
  end
  return votes
end

local function elect(ballots, standing, round)
  local votes, order, live = count(ballots, standing), {}, 0
  for name in pairs(standing) do order[#order + 1] = name; live = live + votes[name] end
  table.sort(order, function(a, b) return votes[a] > votes[b] or (votes[a] == votes[b] and a < b) end)
  if 2 * votes[order[1]] > live or #order == 1 then return {winner = order[1], votes = votes[order[1]], rounds = round} end
  standing[order[#order]] = nil
  return elect(ballots, standing, round + 1)
end

for district = 0, 3 do
  local standing = {}
  for _, name in ipairs(candidates) do standing[name] = true end
  local outcome = elect(collect(7000, 100 + district), standing, 1)
  print(outcome.winner .. " wins with " .. outcome.votes .. " in round " .. outcome.rounds)
end
