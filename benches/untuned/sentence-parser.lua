-- Finds every reading of an ambiguous English sentence, by trying each rule of a grammar in turn.
local function list(item, ...) if item then return {item, list(...)} end end
local function words_of(text)
  local found = {}
  for word in text:gmatch("%S+") do found[#found + 1] = word end
  return list(table.unpack(found))
end
local function show(x)
  if type(x) == "string" then return x end
  local parts = {}
  while x do parts[#parts + 1] = show(x[1]); x = x[2] end
  return "(" .. table.concat(parts, " ") .. ")"
end
local function cadr(x) return x[2][1] end
local function list2(a, b) return {a, {b}} end
local function append(xs, ys) if xs then return {xs[1], append(xs[2], ys)} end return ys end
local function map(f, xs) if xs then return {f(xs[1]), map(f, xs[2])} end return nil end
local function flat_map(f, xs) if xs then return append(f(xs[1]), flat_map(f, xs[2])) end return nil end
local function member(x, xs)
  while xs do if xs[1] == x then return true end xs = xs[2] end
  return false
end
local function lookup(key, entries)
  while entries do if entries[1][1] == key then return entries[1][2] end entries = entries[2] end
  return nil
end

local function entry(kind, ...) return {kind, map(words_of, list(...))} end
local grammar = list(
  entry("s", "np vp"), entry("np", "name", "det nom", "det nom pps"), entry("nom", "noun", "adj nom"),
  entry("vp", "verb np", "verb np pps"), entry("pps", "pp", "pp pps"), entry("pp", "prep np"))
local lexicon = map(words_of, list(
  "name ada bo", "det the a every", "adj old small red quiet", "verb saw fed followed",
  "noun man dog hill park telescope river bridge town hat morning", "prep with on in by near under"))

-- Each result is a tree and the words that are left.
local parse_all
local function parse(kind, words)
  if not words then return nil end
  if lookup(kind, grammar) then
    return flat_map(function(rule)
      return map(function(r) return list2({kind, r[1]}, cadr(r)) end, parse_all(rule, words))
    end, lookup(kind, grammar))
  end
  if member(words[1], lookup(kind, lexicon)) then return {list2(words[1], words[2])} end
  return nil
end
function parse_all(kinds, words)
  if not kinds then return {list2(nil, words)} end
  return flat_map(function(head)
    return map(function(tail) return list2({head[1], tail[1]}, cadr(tail)) end,
      parse_all(kinds[2], cadr(head)))
  end, parse(kinds[1], words))
end
local function readings(words)
  return flat_map(function(r) if cadr(r) then return nil end return {r[1]} end, parse("s", words))
end

-- Counts are lists of digits, with the units first.
local successors = map(words_of, list("0 1", "1 2", "2 3", "3 4", "4 5", "5 6", "6 7", "7 8", "8 9"))
local function add_one(n)
  if not n then return {"1"} elseif n[1] == "9" then return {"0", add_one(n[2])} end
  return {lookup(n[1], successors)[1], n[2]}
end
local function reverse(xs, done) if xs then return reverse(xs[2], {xs[1], done}) end return done end
local function count(xs, n) if xs then return count(xs[2], add_one(n)) end return reverse(n, nil) end

local start = words_of("ada saw the old man")
local phrases = map(words_of, list("with a small dog", "on the hill", "in the quiet park", "by the river",
  "near a red bridge"))
local function grow(words, more)
  return {count(readings(words), {"0"}), more and grow(append(words, more[1]), more[2])}
end

print(show(readings(words_of("bo fed a dog in the park"))[1]))
print(show(readings(words_of("the hat saw with"))))
print(show(grow(start, phrases)))
print(show(grow(words_of("every quiet man followed bo"), phrases)))
print(show(grow(words_of("the dog in the town saw a hat"), reverse(phrases, nil))))
