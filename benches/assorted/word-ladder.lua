-- Finds the shortest ladders between made-up words, one letter at a time, by breadth-first search.
local seed = 640
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local consonants, vowels = {"b", "d", "g", "l", "m", "n", "p", "r", "s", "t"}, {"a", "e", "i", "o", "u"}
local function letters_at(i) return i % 2 == 1 and consonants or vowels end
local function make_word()
  local word = {}
  for i = 1, 5 do local letters = letters_at(i); word[i] = letters[rand(#letters) + 1] end
  return table.concat(word)
end

local words, known, count = {}, {}, 0
for i = 1, 5000 do
  words[i] = make_word()
  if not known[words[i]] then known[words[i]] = true; count = count + 1 end
end

local function neighbours(word)
  local found = {}
  for i = 1, 5 do
    local before, after = word:sub(1, i - 1), word:sub(i + 1)
    for _, letter in ipairs(letters_at(i)) do
      local other = before .. letter .. after
      if other ~= word and known[other] then found[#found + 1] = other end
    end
  end
  return found
end

local function ladder(start, goal)
  local came_from, queue, head, path = {[start] = ""}, {start}, 1, {}
  while head <= #queue and not came_from[goal] do
    local word = queue[head]
    head = head + 1
    for _, next in ipairs(neighbours(word)) do
      if not came_from[next] then came_from[next] = word; queue[#queue + 1] = next end
    end
  end
  local word = goal
  while came_from[word] do table.insert(path, 1, word); word = came_from[word] end
  return path
end

local rungs, longest = 0, {}
for i = 1, 7 do
  local path = ladder(words[i], words[i + 100])
  rungs = rungs + #path
  if #path > #longest then longest = path end
end
print(count .. " words, " .. rungs .. " rungs")
print(table.concat(longest, " "))
