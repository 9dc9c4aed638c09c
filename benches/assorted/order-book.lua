-- Matches buy and sell orders on an exchange, with a queue of resting orders at each price.
local function make_order(r)
  local side = r % 2 == 0 and "buy" or "sell"
  local lean = side == "buy" and 0 or 3
  return {trader = r // 2 % 50, side = side, price = 90 + lean + r // 100 % 18, amount = 1 + r // 1800 % 40}
end

local bids, asks, cash = {}, {}, {}
for p = 90, 110 do bids[p] = {first = 1, last = 0}; asks[p] = {first = 1, last = 0} end
for i = 0, 49 do cash[i] = 0 end
local seed, trades, volume = 8, 0, 0
for _ = 1, 90000 do
  seed = seed * 16807 % 2147483647
  local o = make_order(seed)
  local buying = o.side == "buy"
  local left, price = o.amount, buying and 90 or 110
  while left > 0 and (buying and price <= o.price or not buying and price >= o.price) do
    local queue = buying and asks[price] or bids[price]
    if queue.first > queue.last then price = price + (buying and 1 or -1)
    else
      local other = queue[queue.first]
      local dealt = math.min(left, other.amount)
      local paid = buying and dealt * price or -dealt * price
      cash[o.trader] = cash[o.trader] - paid
      cash[other.trader] = cash[other.trader] + paid
      left, trades, volume = left - dealt, trades + 1, volume + dealt
      if dealt == other.amount then queue[queue.first] = nil; queue.first = queue.first + 1
      else other.amount = other.amount - dealt end
    end
  end
  if left > 0 then
    local queue = buying and bids[o.price] or asks[o.price]
    o.amount = left
    queue.last = queue.last + 1
    queue[queue.last] = o
  end
end
local resting = 0
for p = 90, 110 do resting = resting + bids[p].last - bids[p].first + 1 + asks[p].last - asks[p].first + 1 end
print("trades " .. trades .. " volume " .. volume .. " resting " .. resting)
print("cash " .. cash[0] .. " " .. cash[49])
