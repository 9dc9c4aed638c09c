-- Builds an adder out of gates and wires, which are closures, and lets signals ripple through it.
local pending, events = {}, 0
local function later(action) pending[#pending + 1] = action end
local function settle()
  local ticks = 0
  while #pending > 0 do
    local now = pending
    pending = {}
    for _, action in ipairs(now) do events = events + 1; action() end
    ticks = ticks + 1
  end
  return ticks
end
local function make_wire()
  local level, watchers = false, {}
  return {
    get = function() return level end,
    put = function(new)
      if new ~= level then
        level = new
        for _, watcher in ipairs(watchers) do watcher() end
      end
    end,
    watch = function(watcher) watchers[#watchers + 1] = watcher; watcher() end}
end
local function gate(rule, a, b)
  local out = make_wire()
  local function changed()
    local result = rule(a.get(), b.get())
    later(function() out.put(result) end)
  end
  a.watch(changed)
  b.watch(changed)
  return out
end
local function differ(a, b) return a ~= b end
local function both(a, b) return a and b end
local function either(a, b) return a or b end
local function full_adder(a, b, carry)
  local half = gate(differ, a, b)
  return {sum = gate(differ, half, carry), carry = gate(either, gate(both, a, b), gate(both, half, carry))}
end
local bits = 16
local function make_bus()
  local bus = {}
  for i = 1, bits do bus[i] = make_wire() end
  return bus
end
local xs, ys, sums, carry = make_bus(), make_bus(), {}, make_wire()
for i = 1, bits do
  local stage = full_adder(xs[i], ys[i], carry)
  sums[i] = stage.sum
  carry = stage.carry
end
sums[#sums + 1] = carry
local function write_bus(bus, n)
  for _, wire in ipairs(bus) do wire.put(n % 2 == 1); n = n // 2 end
end
local function read_bus(bus)
  local n = 0
  for i = #bus, 1, -1 do n = n * 2 + (bus[i].get() and 1 or 0) end
  return n
end
local right, slowest = 0, 0
for i = 0, 3999 do
  local x, y = i * 7919 % 65536, (i * i + 12345) % 65536
  write_bus(xs, x)
  write_bus(ys, y)
  slowest = math.max(slowest, settle())
  if read_bus(sums) == x + y then right = right + 1 end
end
print(right .. " sums right")
print(events .. " events, at most " .. slowest .. " ticks")
