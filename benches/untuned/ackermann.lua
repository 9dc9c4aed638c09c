-- Works out Ackermann's function.
local function ackermann(m, n)
  if m == 0 then return n + 1
  elseif n == 0 then return ackermann(m - 1, 1)
  else return ackermann(m - 1, ackermann(m, n - 1)) end
end
print(ackermann(3, 10))
