-- Turns notes in a small markup language, with headings, bullets and emphasis, into HTML.
local seed = 404
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local words = {}
for w in ("the kettle *must* boil before _any_ tea is `poured` & salt < sugar in most recipes"):gmatch("%S+") do
  words[#words + 1] = w
end
local openers = {"# ", "## ", "- ", "- ", "- ", "", "", ""}
local function make_line()
  if rand(6) == 0 then return "" end
  local opener, chosen = openers[rand(8) + 1], {}
  for i = 1, 3 + rand(7) do chosen[i] = words[rand(#words) + 1] end
  return opener .. table.concat(chosen, " ")
end

local tags, entities = {["*"] = "b", ["_"] = "i", ["`"] = "code"}, {["&"] = "&amp;", ["<"] = "&lt;"}
local function starts_with(s, prefix) return s:sub(1, #prefix) == prefix end

local function inline(text)
  local out, open = {}, {}
  for i = 1, #text do
    local c = text:sub(i, i)
    if entities[c] then out[#out + 1] = entities[c]
    elseif not tags[c] then out[#out + 1] = c
    elseif open[#open] == c then open[#open] = nil; out[#out + 1] = "</" .. tags[c] .. ">"
    else open[#open + 1] = c; out[#out + 1] = "<" .. tags[c] .. ">" end
  end
  return table.concat(out)
end

local blocks = 0
local function render(source)
  local html, inside = {}, nil
  local function emit(line) html[#html + 1] = line end
  local function enter(tag)
    if inside ~= tag then
      if inside then emit("</" .. inside .. ">") end
      if tag then emit("<" .. tag .. ">"); blocks = blocks + 1 end
      inside = tag
    end
  end
  for line in (source .. "\n"):gmatch("(.-)\n") do
    if line == "" then enter(nil)
    elseif starts_with(line, "## ") then enter(nil); emit("<h2>" .. inline(line:sub(4)) .. "</h2>")
    elseif starts_with(line, "# ") then enter(nil); emit("<h1>" .. inline(line:sub(3)) .. "</h1>")
    elseif starts_with(line, "- ") then enter("ul"); emit("<li>" .. inline(line:sub(3)) .. "</li>")
    else enter("p"); emit(inline(line)) end
  end
  enter(nil)
  return table.concat(html, "\n")
end

local lines = {}
for i = 1, 13000 do lines[i] = make_line() end
local source = table.concat(lines, "\n")
local page = render(source)
print(#source .. " " .. #page .. " " .. blocks)
print((page:sub(5001, 5100):gsub("\n", " ")))
