-- Checks card numbers, ISBNs and IBANs that were typed with slips, and counts the reasons for refusing them.
local seed = 31337
local function roll(n) seed = seed * 16807 % 2147483647; return seed % n end
local function some_digits(n)
  local parts = {}
  for i = 1, n do parts[i] = roll(10) end
  return table.concat(parts)
end

local function digit(ch) return (string.find("0123456789", ch, 1, true) or 0) - 1 end
local function digits(text)
  local found = {}
  for ch in text:gmatch(".") do
    local d = digit(ch)
    if d < 0 then error("not a digit", 0) end
    found[#found + 1] = d
  end
  return found
end

local function luhn(text)
  local ds, sum = digits(text), 0
  for i = 0, #ds - 1 do
    local d = ds[#ds - i]
    if i % 2 == 0 then sum = sum + d elseif d < 5 then sum = sum + d * 2 else sum = sum + d * 2 - 9 end
  end
  return sum % 10
end
local function isbn(text)
  local sum = 0
  for i, d in ipairs(digits(text)) do sum = sum + (i % 2 == 1 and d or d * 3) end
  return sum % 10
end
local function iban(text)
  local rest = 0
  for ch in (text:sub(5) .. text:sub(1, 4)):gmatch(".") do
    if digit(ch) >= 0 then rest = (rest * 10 + digit(ch)) % 97
    else rest = (rest * 100 + ch:byte() - 55) % 97 end
  end
  return rest
end

local function new_card()
  local body = "4" .. some_digits(14)
  return body .. (10 - luhn(body .. "0")) % 10
end
local function new_isbn()
  local body = "978" .. some_digits(9)
  return body .. (10 - isbn(body)) % 10
end
local function new_iban()
  local account = "CELL" .. some_digits(14)
  local check = 98 - iban("GB00" .. account)
  return "GB" .. (check < 10 and "0" or "") .. check .. account
end

local kinds = {
  {name = "card", size = 16, make = new_card, sum = luhn, wanted = 0},
  {name = "isbn", size = 13, make = new_isbn, sum = isbn, wanted = 0},
  {name = "iban", size = 22, make = new_iban, sum = iban, wanted = 1}}

local function type_in(text)
  local at = roll(#text - 1)
  local slip = roll(10)
  local before, after = text:sub(1, at), text:sub(at + 3)
  local a, b = text:sub(at + 1, at + 1), text:sub(at + 2, at + 2)
  if slip == 0 then return before .. b .. a .. after
  elseif slip == 1 then return before .. b .. after
  elseif slip == 2 then return before .. "o" .. b .. after
  elseif slip < 6 then return " " .. before .. a .. "-" .. b .. after:lower() end
  return text
end

local function validate(kind, typed)
  local text = typed:match("^%s*(.-)%s*$"):gsub("%-", ""):upper()
  if #text ~= kind.size then error("wrong length", 0) end
  if kind.sum(text) ~= kind.wanted then error("bad check digit", 0) end
  return "accepted"
end

for _, kind in ipairs(kinds) do
  local tally = {}
  for _ = 1, 7000 do
    local _, verdict = pcall(validate, kind, type_in(kind.make()))
    tally[verdict] = (tally[verdict] or 0) + 1
  end
  local verdicts, parts = {}, {}
  for v in pairs(tally) do verdicts[#verdicts + 1] = v end
  table.sort(verdicts)
  for i, v in ipairs(verdicts) do parts[i] = v .. " " .. tally[v] end
  print(kind.name .. ": " .. table.concat(parts, ", "))
end
