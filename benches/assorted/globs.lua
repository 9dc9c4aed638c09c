-- Parses shell patterns such as src/*.[ch], and counts the file names that each one matches.
local OPEN, CLOSE, STAR, QUERY, SLASH = ("[]*?/"):byte(1, 5)

local function parse(pattern)
  local pieces, i = {}, 1
  while i <= #pattern do
    local c = pattern:byte(i)
    if c == OPEN then
      local members = {}
      i = i + 1
      while pattern:byte(i) ~= CLOSE do members[pattern:byte(i)] = true; i = i + 1 end
      pieces[#pieces + 1] = {kind = "among", members = members}
    elseif c == STAR then pieces[#pieces + 1] = {kind = "many"}
    elseif c == QUERY then pieces[#pieces + 1] = {kind = "one"}
    else pieces[#pieces + 1] = {kind = "exactly", char = c} end
    i = i + 1
  end
  return pieces
end

local function accepts(piece, c)
  if piece.kind == "exactly" then return c == piece.char
  elseif piece.kind == "among" then return piece.members[c]
  else return c ~= SLASH end
end

local function matches(pieces, p, name, n)
  if p > #pieces then return n > #name end
  local piece = pieces[p]
  if piece.kind == "many" and matches(pieces, p + 1, name, n) then return true end
  if n > #name or not accepts(piece, name:byte(n)) then return false end
  return matches(pieces, piece.kind == "many" and p or p + 1, name, n + 1)
end

local folders = {"src", "docs", "tests", "src/net", "build"}
local stems = {"main", "parser", "test_io", "readme", "socket", "util", "index"}
local endings = {"c", "h", "md", "txt", "o", "tar.gz"}
local function file_name(r)
  return folders[r % 5 + 1] .. "/" .. stems[r // 5 % 7 + 1] .. r // 35 % 300 .. "." .. endings[r // 10500 % 6 + 1]
end

local seed, names = 21, {}
for i = 1, 7000 do seed = seed * 16807 % 2147483647; names[i] = file_name(seed) end
for _, pattern in ipairs{"src/*.[ch]", "*/test_*", "*/*/*[05].?", "*/*e*e*.*", "docs/*1?.md", "*/*.*.gz"} do
  local pieces, found = parse(pattern), {}
  for _, name in ipairs(names) do if matches(pieces, 1, name, 1) then found[#found + 1] = name end end
  print(pattern .. " " .. #found .. " " .. found[1])
end
