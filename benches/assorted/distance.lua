local function distance(a, b)
  local above = {}
  for j = 0, #b do above[j + 1] = j end
  for i = 1, #a do
    local row, letter = {i}, a:sub(i, i)
    for j = 1, #b do
      local change = letter == b:sub(j, j) and 0 or 1
      row[j + 1] = math.min(above[j] + change, above[j + 1] + 1, row[j] + 1)
    end
    above = row
  end
  return above[#above]
end
print(distance(("intention"):rep(130), ("execution "):rep(120)))
