local function list(...)
  local items, cells = {...}, nil
  for i = #items, 1, -1 do cells = {items[i], cells} end
  return cells
end
local function append(xs, ys) if xs then return {xs[1], append(xs[2], ys)} end return ys end
local function times(xs, ys) if xs then return append(ys, times(xs[2], ys)) end end
local function lookup(key, pairs)
  if key == pairs[1][1] then return pairs[1][2][1] end
  return lookup(key, pairs[2])
end
local function map(f, xs) if xs then return {f(xs[1]), map(f, xs[2])} end end
local next = list(list("a", "b"), list("b", "c"), list("c", "d"), list("d", "e"), list("e", "f"), list("f", "g"), list("g", "a"))
local function rotate(turns, xs)
  if turns then return rotate(turns[2], map(function(x) return lookup(x, next) end, xs)) end
  return xs
end
local ten = list("a", "b", "c", "d", "e", "f", "g", "a", "b", "c")
local hundred = times(ten, ten)
print(rotate(times(hundred, append(hundred, hundred)), hundred)[1])
