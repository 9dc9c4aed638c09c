local function check(n)
  if n % 4 == 0 then error(n, 0) end
  return n
end
local total = 0
for i = 0, 1999999 do
  local ok, value = pcall(function() return check(i) end)
  total = total + (ok and value or -value)
end
print(string.format("%d", total))
