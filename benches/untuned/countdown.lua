-- Solves the numbers round of Countdown: combines five tiles with + - * / to get as near a target as it can.
local ops = {"plus", "minus", "times", "over"}
local signs = {plus = " + ", minus = " - ", times = " * ", over = " / "}
local function work_out(op, a, b)
  if op == "plus" then return a + b
  elseif op == "minus" then return a > b and a - b or nil
  elseif op == "times" then return b > 1 and a * b or nil
  else return b > 1 and a % b == 0 and a // b or nil end
end
local function show(s)
  if not s.op then return tostring(s.worth) end
  return "(" .. show(s.left) .. signs[s.op] .. show(s.right) .. ")"
end
local function search(sums, target, best)
  for i, a in ipairs(sums) do
    for j, b in ipairs(sums) do
      if a.worth > b.worth or (a.worth == b.worth and i < j) then
        local rest = {}
        for k, s in ipairs(sums) do if k ~= i and k ~= j then rest[#rest + 1] = s end end
        for _, op in ipairs(ops) do
          local answer = work_out(op, a.worth, b.worth)
          if answer then
            local made = {op = op, left = a, right = b, worth = answer}
            local miss = math.abs(target - answer)
            if miss < best.miss then best.sum, best.miss = made, miss end
            best.tried = best.tried + 1
            if #rest > 0 then
              rest[#rest + 1] = made
              search(rest, target, best)
              rest[#rest] = nil
            end
          end
        end
      end
    end
  end
  return best
end
local exact, tried = 0, 0
for round = 0, 17 do
  local sums = {}
  for i, n in ipairs{25 * (1 + round % 4), 1 + round * 3 % 10, 2 + round * 5 % 9, 7, 3 + round % 6} do
    sums[i] = {worth = n}
  end
  local target = 101 + (round * 347 + 500) % 899
  local best = search(sums, target, {sum = {worth = 0}, miss = target, tried = 0})
  if best.miss == 0 then exact = exact + 1 end
  tried = tried + best.tried
  if round < 3 then print(target .. ": " .. show(best.sum) .. " = " .. best.sum.worth) end
end
print(exact .. " exact, " .. tried .. " sums tried")
