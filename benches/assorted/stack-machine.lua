-- Assembles a program with labels for a little stack machine, and runs it to count Collatz steps.
local source = [[
  push 0; store steps
  again: load n; push 1; equal; jumpif done
  load steps; push 1; add; store steps
  load n; push 2; mod; push 0; equal; jumpif even
  load n; push 3; mul; push 1; add; store n; jump again
  even: load n; push 2; div; store n; jump again
  done: load steps; halt]]
local function assemble(text)
  local code, labels = {}, {}
  for line in text:gmatch("[^;\n]+") do
    local words = {}
    for w in line:gmatch("%S+") do words[#words + 1] = w end
    if words[1] and words[1]:find(":") then
      labels[words[1]:gsub(":", "")] = #code + 1
      table.remove(words, 1)
    end
    if words[1] then code[#code + 1] = {op = words[1], arg = words[2]} end
  end
  for _, ins in ipairs(code) do
    if ins.op == "push" then ins.arg = tonumber(ins.arg)
    elseif ins.op == "jump" or ins.op == "jumpif" then ins.arg = labels[ins.arg] end
  end
  return code
end
local operators = {
  add = function(a, b) return a + b end,
  mul = function(a, b) return a * b end,
  div = function(a, b) return a // b end,
  mod = function(a, b) return a % b end,
  equal = function(a, b) return a == b and 1 or 0 end}
local executed = 0
local function run(code, vars)
  local stack, pc, running = {}, 1, true
  local function push(value) stack[#stack + 1] = value end
  local function pop() return table.remove(stack) end
  while running do
    local ins = code[pc]
    local op = ins.op
    pc = pc + 1
    executed = executed + 1
    if op == "push" then push(ins.arg)
    elseif op == "load" then push(vars[ins.arg])
    elseif op == "store" then vars[ins.arg] = pop()
    elseif op == "jump" then pc = ins.arg
    elseif op == "jumpif" then if pop() ~= 0 then pc = ins.arg end
    elseif op == "halt" then running = false
    elseif operators[op] then
      local b = pop()
      local a = pop()
      push(operators[op](a, b))
    else error("unknown instruction " .. op) end
  end
  return pop()
end
local program = assemble(source)
local best, best_start = 0, 0
for n = 1, 1499 do
  local steps = run(program, {n = n})
  if steps > best then best, best_start = steps, n end
end
print(#program .. " instructions, " .. executed .. " executed")
print(best_start .. " takes " .. best .. " steps")
