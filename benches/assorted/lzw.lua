-- Compresses a made-up server log with LZW, expands it again, and compares the two.
local seed = 5
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local function pick(items) return items[rand(#items) + 1] end
local verbs, pages = {"GET", "GET", "POST", "PUT"}, {"index", "cart", "search", "login", "help"}
local function log_line()
  return pick(verbs) .. " /" .. pick(pages) .. "?id=" .. rand(500) .. " " .. pick{200, 200, 304, 404} .. "\n"
end
local limit = 16384

local function compress(text)
  local known, size, codes, current = {}, 128, {}, ""
  for i = 0, 127 do known[string.char(i)] = i end
  for i = 1, #text do
    local c = text:sub(i, i)
    local longer = current .. c
    if known[longer] then current = longer
    else
      codes[#codes + 1] = known[current]
      if size < limit then known[longer] = size; size = size + 1 end
      current = c
    end
  end
  codes[#codes + 1] = known[current]
  return codes
end

local function expand(codes)
  local known, size = {}, 128
  for i = 0, 127 do known[i] = string.char(i) end
  local previous = known[codes[1]]
  local pieces = {previous}
  for i = 2, #codes do
    local entry = known[codes[i]] or previous .. previous:sub(1, 1)
    pieces[#pieces + 1] = entry
    if size < limit then known[size] = previous .. entry:sub(1, 1); size = size + 1 end
    previous = entry
  end
  return table.concat(pieces)
end

local lines = {}
for i = 1, 22000 do lines[i] = log_line() end
local text = table.concat(lines)
local codes = compress(text)
print(#text .. " characters, " .. #codes .. " codes")
local sum = 0
for _, code in ipairs(codes) do sum = (sum * 31 + code) % 1000003 end
print("checksum " .. sum)
print("round trip " .. tostring(expand(codes) == text))
