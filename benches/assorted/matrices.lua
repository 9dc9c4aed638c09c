local size = 150
local function matrix(entry)
  local rows = {}
  for i = 1, size do
    rows[i] = {}
    for j = 1, size do rows[i][j] = entry(i, j) end
  end
  return rows
end
local a = matrix(function(i, j) return ((i - 1) * (j - 1) + 1) % 7 end)
local b = matrix(function(i, j) return (i + j - 2) % 5 end)
local product = matrix(function(i, j)
  local sum = 0
  for k = 1, size do sum = a[i][k] * b[k][j] + sum end
  return sum
end)
local total = 0
for _, row in ipairs(product) do for _, entry in ipairs(row) do total = total + entry end end
print(total)
