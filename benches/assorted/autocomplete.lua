-- Stores made-up search words in a trie, and suggests the commonest completions of prefixes.
local seed = 77
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local letters = {"e", "t", "a", "o", "i", "n", "s", "h", "r", "d"}
local function make_word(size)
  local chars = {}
  for i = 1, size do chars[i] = letters[rand(10) + 1] end
  return table.concat(chars)
end
local function new_node() return {count = 0, children = {}} end
local function insert(node, word)
  for i = 1, #word do
    local c = word:sub(i, i)
    if not node.children[c] then node.children[c] = new_node() end
    node = node.children[c]
  end
  node.count = node.count + 1
end
local function find(node, prefix)
  for c in prefix:gmatch(".") do node = node and node.children[c] end
  return node
end
local function collect(node, prefix, found)
  if node.count > 0 then found[#found + 1] = {word = prefix, count = node.count} end
  for c, child in pairs(node.children) do collect(child, prefix .. c, found) end
  return found
end
local function commoner(a, b)
  if a.count == b.count then return a.word < b.word end
  return a.count > b.count
end
local function suggest(trie, prefix)
  local node, words = find(trie, prefix), {}
  if node then
    local ranked = collect(node, prefix, {})
    table.sort(ranked, commoner)
    for i = 1, math.min(3, #ranked) do words[i] = ranked[i].word end
  end
  return words
end
local trie = new_node()
for _ = 1, 22000 do insert(trie, make_word(3 + rand(4))) end
local offered, characters = 0, 0
for _ = 1, 6000 do
  for _, word in ipairs(suggest(trie, make_word(3 + rand(2)))) do
    offered = offered + 1
    characters = characters + #word
  end
end
print(offered .. " " .. characters)
for _, prefix in ipairs({"t", "sh", "tea"}) do print(prefix .. " -> " .. table.concat(suggest(trie, prefix), " ")) end
