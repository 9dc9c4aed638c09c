-- Turns messages into Morse code with a list of pairs, and back again with a tree of dots and dashes.
local function each(items, f) while items do f(items[1]); items = items[2] end end
local function list(item, ...) if item then return {item, list(...)} end end
local function reverse(items)
  local result
  each(items, function(item) result = {item, result} end)
  return result
end
local function split(text, separator)
  local words, word = nil, ""
  for c in (text .. separator):gmatch(".") do
    if c == separator then words = {word, words}; word = "" else word = word .. c end
  end
  return reverse(words)
end

local letters = "abcdefghijklmnopqrstuvwxyz "
local codes = split(".- -... -.-. -.. . ..-. --. .... .. .--- -.- .-.. -- -. --- .--. --.- .-. ... - " ..
  "..- ...- .-- -..- -.-- --.. ..--", " ")
local function zip(text, at, items)
  if items then return {{text:sub(at, at), items[1]}, zip(text, at + 1, items[2])} end
end
local code_table = zip(letters, 1, codes)
local function lookup(key, entries)
  local entry = entries[1]
  if entry[1] == key then return entry[2] end
  return lookup(key, entries[2])
end

local function node(letter, dot, dash) return {letter = letter, ["."] = dot, ["-"] = dash} end
local function insert(tree, code, at, letter)
  local here = tree or node("?")
  if at > #code then return node(letter, here["."], here["-"]) end
  if code:sub(at, at) == "." then
    return node(here.letter, insert(here["."], code, at + 1, letter), here["-"])
  end
  return node(here.letter, here["."], insert(here["-"], code, at + 1, letter))
end
local root
each(code_table, function(entry) root = insert(root, entry[2], 1, entry[1]) end)

local function encode(text)
  local out = ""
  for c in text:gmatch(".") do out = out .. lookup(c, code_table) .. " " end
  return out
end
local function decode(signal)
  local out = ""
  each(split(signal, " "), function(code)
    local place = root
    for mark in code:gmatch(".") do place = place[mark] end
    if #code > 0 then out = out .. place.letter end
  end)
  return out
end

local ships = list("aurora", "black swan", "juniper", "queen of fife", "zephyr")
local news = list(" is taking water ", " has lost her mast ", " expects fog ", " will anchor ")
local places = list("off dover", "near the lizard", "by wick", "west of jura", "in the sound")
local sent, right, marks = 0, 0, 0
for _ = 1, 30 do
  each(ships, function(ship) each(news, function(item) each(places, function(place)
    local message = ship .. item .. place
    local signal = encode(message)
    sent = sent + 1
    marks = marks + #signal
    if decode(signal) == message then right = right + 1 end
  end) end) end)
end
print(encode("come at once"))
print(decode("... . -. -.. ..-- .... . .-.. .--."))
print(sent)
print(right)
print(marks)
