-- Grows the dragon curve by rewriting rules, and walks it with a turtle. A distance is a list of steps.
local function list(first, ...) if first ~= nil then return {first, list(...)} end end
local function cadr(x) return x[2][1] end
local function caddr(x) return x[2][2][1] end
local function list3(a, b, c) return {a, {b, {c}}} end
local function assoc(key, entries)
  while entries do
    if entries[1][1] == key then return entries[1] end
    entries = entries[2]
  end
end
local function reverse_onto(xs, done)
  while xs do xs, done = xs[2], {xs[1], done} end
  return done
end
local function fold(f, result, xs)
  while xs do result, xs = f(xs[1], result), xs[2] end
  return result
end
local function show(x)
  if type(x) == "string" then return x end
  local parts = {}
  while x do parts[#parts + 1] = show(x[1]); x = x[2] end
  return "(" .. table.concat(parts, " ") .. ")"
end
local rules = list(list("x", list("x", "right", "y", "forward", "right")), list("y", list("left", "forward", "x", "left", "y")))
local function expand(symbol, done)
  local rule = assoc(symbol, rules)
  if rule then return reverse_onto(cadr(rule), done) end
  return {symbol, done}
end
local function grow(word, times)
  for _ = 1, times do word = reverse_onto(fold(expand, nil, word), nil) end
  return word
end
local rights = list(list("n", "e"), list("e", "s"), list("s", "w"), list("w", "n"))
local lefts = list(list("n", "w"), list("w", "s"), list("s", "e"), list("e", "n"))
local opposites = list(list("n", "s"), list("s", "n"), list("e", "w"), list("w", "e"))
local function turn(heading, turns) return cadr(assoc(heading, turns)) end
local function walk(heading, steps)
  if not steps then return {heading} elseif steps[1] == turn(heading, opposites) then return steps[2] end
  return {heading, steps}
end
local function obey(order, turtle)
  local heading = turtle[1]
  if order == "left" then return {turn(heading, lefts), turtle[2]}
  elseif order == "right" then return {turn(heading, rights), turtle[2]}
  elseif order == "forward" then
    if heading == "e" or heading == "w" then return list3(heading, walk(heading, cadr(turtle)), caddr(turtle)) end
    return list3(heading, cadr(turtle), walk(heading, caddr(turtle)))
  end
  return turtle
end
local function increment(bits)
  if not bits then return {"1"} elseif bits[1] == "0" then return {"1", bits[2]} end
  return {"0", increment(bits[2])}
end
local function binary(xs) return reverse_onto(fold(function(_, bits) return increment(bits) end, {"0"}, xs), nil) end
local curve = grow(list("forward", "x"), 15)
local turtle = fold(obey, list3("n", nil, nil), curve)
print(show(grow(list("forward", "x"), 2)))
print(show(binary(curve)))
print(show(list3(turtle[1], binary(cadr(turtle)), binary(caddr(turtle)))))
