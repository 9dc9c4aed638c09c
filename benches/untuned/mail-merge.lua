-- Compiles a letter with fields, filters, conditions and loops, and fills it in for many customers.
local letter = [[Dear {{name|title}},
{{if overdue}}Your account {{account|pad}} is overdue. {{end}}You ordered:
{{each items}} - {{count}} x {{product|upper}} at {{price|money}}
{{end}}Total for {{name|upper}}: {{total|money}}]]
local function pad(value, width)
  local text = tostring(value)
  return string.rep("0", width - #text) .. text
end
local function capital(word) return word:sub(1, 1):upper() .. word:sub(2) end
local filters = {
  upper = string.upper,
  title = function(text) return (text:gsub("%S+", capital)) end,
  pad = function(n) return pad(n, 8) end,
  money = function(cents) return "$" .. cents // 100 .. "." .. pad(cents % 100, 2) end}
local function compile(text)
  local pos = 1
  local function parse_block()
    local nodes = {}
    while true do
      local start = text:find("{{", pos, true)
      table.insert(nodes, {kind = "text", text = text:sub(pos, (start or #text + 1) - 1)})
      if not start then return nodes end
      local stop = text:find("}}", start, true)
      local words = {}
      for w in text:sub(start + 2, stop - 1):gmatch("[^ |]+") do words[#words + 1] = w end
      pos = stop + 2
      if words[1] == "end" then return nodes
      elseif words[1] == "if" or words[1] == "each" then
        table.insert(nodes, {kind = words[1], name = words[2], body = parse_block()})
      else table.insert(nodes, {kind = "field", name = words[1], filter = words[2]}) end
    end
  end
  return parse_block()
end
local function render(nodes, data)
  local parts = {}
  for i, node in ipairs(nodes) do
    if node.kind == "text" then parts[i] = node.text
    elseif node.kind == "field" then
      parts[i] = node.filter and filters[node.filter](data[node.name]) or data[node.name]
    elseif node.kind == "if" then parts[i] = data[node.name] and render(node.body, data) or ""
    elseif node.kind == "each" then
      local pieces = {}
      for k, item in ipairs(data[node.name]) do pieces[k] = render(node.body, item) end
      parts[i] = table.concat(pieces)
    end
  end
  return table.concat(parts)
end
local firsts, lasts = {"ann", "bilal", "chen", "dora", "emeka"}, {"van dyke", "okafor", "smith", "ito"}
local products = {"kettle", "lamp", "door mat", "teapot", "cushion", "clock", "vase"}
local function customer(i)
  local items, total = {}, 0
  for k = 0, i % 4 do
    items[k + 1] = {product = products[(i + k) % 7 + 1], count = 1 + i * k % 3, price = 199 + (i * 37 + k * 501) % 4000}
  end
  for _, item in ipairs(items) do total = total + item.count * item.price end
  return {name = firsts[i % 5 + 1] .. " " .. lasts[i % 4 + 1], account = i * 13, overdue = i % 3 == 0,
    items = items, total = total}
end
local template, size, reminders = compile(letter), 0, 0
for i = 0, 21999 do
  local text = render(template, customer(i))
  size = size + #text
  if text:find("overdue", 1, true) then reminders = reminders + 1 end
end
print(render(template, customer(4521)))
print(size .. " characters, " .. reminders .. " reminders")
