-- Plays many seasons of a football league, keeping the table, and counts each club's titles.
local clubs = {"Ashby", "Brook", "Carlow", "Denton", "Elm Park", "Fenwick", "Glenroy", "Harbour",
  "Irwell", "Juniper", "Kelso", "Lydd"}
local seed = 1888
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local function points_for(ours, theirs) return ours > theirs and 3 or ours == theirs and 1 or 0 end
local function add_result(row, ours, theirs)
  row.points = row.points + points_for(ours, theirs)
  row.scored = row.scored + ours
  row.conceded = row.conceded + theirs
end
local function ahead(a, b)
  if a.points ~= b.points then return a.points > b.points end
  local da, db = a.scored - a.conceded, b.scored - b.conceded
  if da ~= db then return da > db end
  return a.club < b.club
end
local function play_season()
  local league, rows = {}, {}
  for _, c in ipairs(clubs) do league[c] = {club = c, points = 0, scored = 0, conceded = 0} end
  for _, home in ipairs(clubs) do
    for _, away in ipairs(clubs) do
      if home ~= away then
        local home_goals = rand(5)
        local away_goals = rand(4)
        add_result(league[home], home_goals, away_goals)
        add_result(league[away], away_goals, home_goals)
      end
    end
  end
  for i, c in ipairs(clubs) do rows[i] = league[c] end
  table.sort(rows, ahead)
  return rows
end
local titles, record = {}, 0
for _, c in ipairs(clubs) do titles[c] = 0 end
for _ = 1, 4000 do
  local winner = play_season()[1]
  titles[winner.club] = titles[winner.club] + 1
  record = math.max(record, winner.points)
end
table.sort(clubs, function(a, b) if titles[a] ~= titles[b] then return titles[a] > titles[b] end return a < b end)
for i = 1, 3 do print(clubs[i] .. ": " .. titles[clubs[i]] .. " titles") end
print("record: " .. record .. " points")
