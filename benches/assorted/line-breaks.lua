-- Breaks paragraphs into lines as evenly as possible, by dynamic programming, and justifies them.
local seed = 3
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local vocabulary = {}
for w in ("a of the river carried barges slowly past warehouses and neighbouring orchards in September fog"):gmatch("%S+") do
  vocabulary[#vocabulary + 1] = w
end
local function make_paragraph()
  local words = {}
  for i = 1, 80 + rand(120) do words[i] = vocabulary[rand(#vocabulary) + 1] end
  return words
end

local function best_breaks(words, width)
  local n = #words
  local cost, ends = {[n + 1] = 0}, {}
  for i = n, 1, -1 do
    local best, j, used = nil, i, -1
    while j <= n and used + 1 + #words[j] <= width do
      used = used + 1 + #words[j]
      j = j + 1
      local spare = j > n and 0 or width - used
      local total = spare * spare + cost[j]
      if not best or total < best then best = total; ends[i] = j end
    end
    cost[i] = best
  end
  return {cost = cost[1], ends = ends}
end

local function justify(words, width)
  local gaps, spaces, out = #words - 1, width, {}
  for _, w in ipairs(words) do spaces = spaces - #w end
  for i, w in ipairs(words) do out[i] = i > gaps and w or w .. (" "):rep((spaces + i - 1) // gaps) end
  return table.concat(out)
end

local lines, badness = {}, 0
for _ = 1, 550 do
  local words, i = make_paragraph(), 1
  local plan = best_breaks(words, 64)
  badness = badness + plan.cost
  while i <= #words do
    local stop = plan.ends[i]
    local line = table.move(words, i, stop - 1, 1, {})
    lines[#lines + 1] = stop > #words and table.concat(line, " ") or justify(line, 64)
    i = stop
  end
end
print(#lines .. " lines, badness " .. badness)
print(lines[1])
print(lines[1001])
