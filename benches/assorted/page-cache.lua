-- Replays page requests against three kinds of cache, each a table of closures, and counts the hits.
local seed = 99
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end

local function first_in_first_out(size)
  local held, queue, first, last = {}, {}, 1, 0
  return {name = "fifo",
    has = function(page) return held[page] end,
    add = function(page)
      if last - first + 1 == size then held[queue[first]] = nil; queue[first] = nil; first = first + 1 end
      held[page] = true
      last = last + 1
      queue[last] = page
    end}
end

local function second_chance(size)
  local used, slots, hand = {}, {}, 1
  return {name = "clock",
    has = function(page)
      if used[page] == nil then return false end
      used[page] = true
      return true
    end,
    add = function(page)
      while slots[hand] and used[slots[hand]] do used[slots[hand]] = false; hand = hand % size + 1 end
      if slots[hand] then used[slots[hand]] = nil end
      slots[hand] = page
      used[page] = false
      hand = hand % size + 1
    end}
end

local function two_generations(size)
  local young, old, count = {}, {}, 0
  local function add(page)
    if count >= size / 2 then old, young, count = young, {}, 0 end
    young[page] = true
    count = count + 1
  end
  return {name = "generations", add = add,
    has = function(page)
      if young[page] then return true end
      if old[page] then add(page); return true end
    end}
end

local requests = {}
for i = 1, 50000 do requests[i] = "/page/" .. rand(1 + rand(1 + rand(6000))) end
for _, make in ipairs{first_in_first_out, second_chance, two_generations} do
  local cache, hits = make(500), 0
  for _, page in ipairs(requests) do
    if cache.has(page) then hits = hits + 1 else cache.add(page) end
  end
  print(cache.name .. " " .. hits)
end
