-- Long arithmetic on lists of four-digit groups, for a huge factorial and a huge Fibonacci number.
local base = 10000
local function big_add(a, b)
  local result, carry = {}, 0
  for i = 1, math.max(#a, #b) do
    local sum = (a[i] or 0) + (b[i] or 0) + carry
    result[i] = sum % base
    carry = sum // base
  end
  if carry > 0 then result[#result + 1] = carry end
  return result
end
local function big_times(a, n)
  local result, carry = {}, 0
  for i, group in ipairs(a) do
    local product = group * n + carry
    result[i] = product % base
    carry = product // base
  end
  while carry > 0 do
    result[#result + 1] = carry % base
    carry = carry // base
  end
  return result
end
local function big_string(a)
  local parts = {tostring(a[#a])}
  for i = #a - 1, 1, -1 do parts[#parts + 1] = string.format("%04d", a[i]) end
  return table.concat(parts)
end
local function factorial(n)
  local product = {1}
  for k = 2, n do product = big_times(product, k) end
  return product
end
local function fibonacci(n)
  local a, b = {0}, {1}
  for _ = 1, n do a, b = b, big_add(a, b) end
  return a
end
local function report(name, a)
  local text, total = big_string(a), 0
  for digit in text:gmatch(".") do total = total + tonumber(digit) end
  print(string.format("%s has %d digits, sum %d starting %s", name, #text, total, text:sub(1, 20)))
end
report("2500!", factorial(2500))
report("fib 9000", fibonacci(9000))
