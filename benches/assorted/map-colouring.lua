-- Finds every way to colour a map so that neighbours differ, and counts them in binary, low bit first.
local function list(first, ...) if first ~= nil then return {first, list(...)} end end
local function cadr(x) return x[2][1] end
local function list2(a, b) return {a, {b}} end
local function lookup(key, entries)
  while entries do
    if entries[1][1] == key then return cadr(entries[1]) end
    entries = entries[2]
  end
end
local function increment(bits)
  if not bits then return {"1"} elseif bits[1] == "0" then return {"1", bits[2]} end
  return {"0", increment(bits[2])}
end
local function show(x)
  if type(x) == "string" then return x end
  local parts = {}
  while x do parts[#parts + 1] = show(x[1]); x = x[2] end
  return "(" .. table.concat(parts, " ") .. ")"
end
local europe = list(
  list("portugal", list("spain")),
  list("spain", list("portugal", "france")),
  list("france", list("spain", "belgium", "luxembourg", "germany", "switzerland", "italy")),
  list("belgium", list("france", "luxembourg", "germany", "netherlands")),
  list("luxembourg", list("france", "belgium", "germany")),
  list("germany", list("france", "belgium", "luxembourg", "netherlands", "switzerland", "austria", "czechia", "poland", "denmark")),
  list("netherlands", list("belgium", "germany")),
  list("switzerland", list("france", "germany", "italy", "austria")),
  list("italy", list("france", "switzerland", "austria", "slovenia")),
  list("austria", list("germany", "switzerland", "italy", "czechia", "slovakia", "hungary", "slovenia")),
  list("czechia", list("germany", "austria", "poland", "slovakia")),
  list("poland", list("germany", "czechia", "slovakia")),
  list("slovakia", list("austria", "czechia", "poland", "hungary")),
  list("hungary", list("austria", "slovakia", "slovenia")),
  list("slovenia", list("italy", "austria", "hungary")),
  list("denmark", list("germany")))
local colours = list("red", "green", "blue", "yellow")
local function clashes(colour, neighbours, chosen)
  while neighbours do
    if colour == lookup(neighbours[1], chosen) then return true end
    neighbours = neighbours[2]
  end
  return false
end
local function solve(countries, chosen, found, result)
  if not countries then return found(chosen, result) end
  local options = colours
  while options do
    if not clashes(options[1], cadr(countries[1]), chosen) then
      result = solve(countries[2], {list2(countries[1][1], options[1]), chosen}, found, result)
    end
    options = options[2]
  end
  return result
end
local answer = solve(europe, nil,
  function(chosen, result) return list2(increment(result[1]), chosen) end,
  list2(nil, nil))
print(show(answer[1]))
print(show(cadr(answer)))
