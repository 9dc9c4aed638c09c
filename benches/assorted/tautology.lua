-- Decides whether formulas of logic are always true, sometimes or never, by trying every assignment.
local function variables(f, found, seen)
  if type(f) == "string" then
    if not seen[f] then seen[f] = true; table.insert(found, 1, f) end
  else
    for i = 2, #f do variables(f[i], found, seen) end
  end
  return found
end

local function holds(f, env)
  if type(f) == "string" then return env[f] end
  local op = f[1]
  if op == "not" then return not holds(f[2], env)
  elseif op == "and" then return holds(f[2], env) and holds(f[3], env)
  elseif op == "or" then return holds(f[2], env) or holds(f[3], env)
  elseif op == "implies" then return not holds(f[2], env) or holds(f[3], env)
  else return holds(f[2], env) == holds(f[3], env) end
end

local function try_all(f, names, i, env)
  if i > #names then return holds(f, env) and "always" or "never" end
  env[names[i]] = true
  local a = try_all(f, names, i + 1, env)
  env[names[i]] = false
  local b = try_all(f, names, i + 1, env)
  return a == b and a or "sometimes"
end
local function classify(f) return try_all(f, variables(f, {}, {}), 1, {}) end

local function join(op, fs)
  local f = fs[#fs]
  for i = #fs - 1, 1, -1 do f = {op, fs[i], f} end
  return f
end
local function map(f, xs) local out = {}; for i, x in ipairs(xs) do out[i] = f(x) end; return out end
local function negate(f) return {"not", f} end
local function steps(xs)
  local out = {}
  for i = 1, #xs - 1 do out[i] = {"implies", xs[i], xs[i + 1]} end
  return out
end
local names = {"a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n"}

print(classify{"implies", join("and", steps(names)), {"implies", "a", "n"}})
print(classify{"iff", negate(join("and", names)), join("or", map(negate, names))})
print(classify(join("iff", names)))
print(classify{"and", join("or", names), join("and", map(negate, names))})
