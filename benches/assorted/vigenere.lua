-- Enciphers a text with a Vigenere key, then recovers the key from letter frequencies.
local seed = 5
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local words, chosen = {}, {}
for w in ("the enemy fleet will leave these waters before seven send more men and keep every gate shut"):gmatch("%S+") do
  words[#words + 1] = w
end
for i = 1, 65000 do chosen[i] = words[rand(#words) + 1] end
local plain = table.concat(chosen, " ")
local function letter_number(c) return c:byte() - 97 end
local function number_letter(n) return string.char(97 + n % 26) end
local function shift_text(text, key, direction)
  local shifts, used = {}, 0
  for c in key:gmatch(".") do shifts[#shifts + 1] = letter_number(c) end
  return (text:gsub("%S", function(c)
    local shift = shifts[used % #shifts + 1]
    used = used + 1
    return number_letter(letter_number(c) + direction * shift)
  end))
end
local function column_counts(letters, start, step)
  local counts = {}
  for i = start, #letters, step do
    local c = letters:sub(i, i)
    counts[c] = (counts[c] or 0) + 1
  end
  return counts
end
local function coincidence(counts)
  local total, matches = 0, 0
  for _, n in pairs(counts) do total = total + n; matches = matches + n * (n - 1) end
  return matches / (total * (total - 1))
end
local function commonest(counts)
  local best
  for c, n in pairs(counts) do
    if not best or n > counts[best] or (n == counts[best] and c < best) then best = c end
  end
  return best
end
local function crack(secret)
  local letters, size, key = secret:gsub(" ", ""), 1, {}
  while coincidence(column_counts(letters, 1, size)) < 0.085 do size = size + 1 end
  for i = 1, size do
    key[i] = number_letter(letter_number(commonest(column_counts(letters, i, size))) - letter_number("e"))
  end
  return table.concat(key)
end
local secret = shift_text(plain, "lighthouses", 1)
local key = crack(secret)
print(secret:sub(1, 50))
print(key .. " " .. tostring(shift_text(secret, key, -1) == plain))
