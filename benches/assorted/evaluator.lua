local function extended(env, name, value, self)
  local inner = {}
  for key, old in pairs(env) do inner[key] = old end
  inner.self, inner[name] = self, value
  return inner
end
local function run(e, env)
  if type(e) == "number" then return e
  elseif type(e) == "string" then return env[e]
  elseif e[1] == "if" then if run(e[2], env) ~= 0 then return run(e[3], env) else return run(e[4], env) end
  elseif e[1] == "fn" then return {e[2], e[3], env}
  elseif e[1] == "+" then return run(e[2], env) + run(e[3], env)
  elseif e[1] == "<" then return run(e[2], env) < run(e[3], env) and 1 or 0
  end
  local f = run(e[1], env)
  return run(f[2], extended(f[3], f[1], run(e[2], env), f))
end
print(run({{"fn", "n", {"if", {"<", "n", 2}, "n", {"+", {"self", {"+", "n", -1}}, {"self", {"+", "n", -2}}}}}, 26}, {}))
