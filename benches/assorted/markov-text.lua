-- Learns which word follows each pair of words in a text, then babbles sentences of its own.
local seed = 99
local function rand(n) seed = seed * 48271 % 2147483647; return seed % n end
local function pick(items) return items[rand(#items) + 1] end
local function split(text)
  local words = {}
  for w in text:gmatch("%S+") do words[#words + 1] = w end
  return words
end
local function size(t) local n = 0; for _ in pairs(t) do n = n + 1 end; return n end
local adjectives = split("old quiet green hungry tiny brave sleepy golden wet clever")
local nouns = split("fox miller river crow queen boat garden child lantern wolf baker hill")
local verbs = split("sees follows paints fears greets carries finds forgets")
local links = split("and but while because")
local function thing()
  if rand(2) == 0 then return "the " .. pick(nouns) end
  return "a " .. pick(adjectives) .. " " .. pick(nouns)
end
local function clause()
  local text = thing() .. " " .. pick(verbs) .. " " .. thing()
  if rand(3) == 0 then return text .. " " .. pick(links) .. " " .. clause() end
  return text
end
local function learn(sentences)
  local model = {}
  for _, sentence in ipairs(sentences) do
    local a, b = "^", "^"
    local words = split(sentence)
    words[#words + 1] = "$"
    for _, word in ipairs(words) do
      local key = a .. " " .. b
      if not model[key] then model[key] = {} end
      table.insert(model[key], word)
      a, b = b, word
    end
  end
  return model
end
local function babble(model)
  local words, a, b = {}, "^", pick(model["^ ^"])
  while b ~= "$" and #words < 16 do
    words[#words + 1] = b
    a, b = b, pick(model[a .. " " .. b])
  end
  local text = table.concat(words, " ")
  return text:sub(1, 1):upper() .. text:sub(2) .. "."
end
local sentences = {}
for i = 1, 25000 do sentences[i] = clause() end
local model = learn(sentences)
local seen, longest = {}, ""
for _ = 1, 30000 do
  local sentence = babble(model)
  seen[sentence] = true
  if #sentence > #longest then longest = sentence end
end
print(size(model) .. " pairs, " .. size(seen) .. " different sentences")
print(longest)
print(babble(model))
