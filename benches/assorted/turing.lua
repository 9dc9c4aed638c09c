-- A Turing machine, run from a table of rules, that moves one binary number into another by ones.
-- For each state and symbol read: the symbol written, the move, and the next state.
local rules = {
  seek = {["0"] = {"0", "right", "seek"}, ["1"] = {"1", "right", "seek"}, ["+"] = {"+", "right", "seek"},
    ["_"] = {"_", "left", "take"}},
  take = {["0"] = {"1", "left", "take"}, ["1"] = {"0", "left", "cross"}, ["+"] = {"_", "right", "tidy"}},
  cross = {["0"] = {"0", "left", "cross"}, ["1"] = {"1", "left", "cross"}, ["+"] = {"+", "left", "give"}},
  give = {["1"] = {"0", "left", "give"}, ["0"] = {"1", "right", "seek"}, ["_"] = {"1", "right", "seek"}},
  tidy = {["1"] = {"_", "right", "tidy"}, ["_"] = {"_", "left", "halt"}},
}
local function run(state, tape)
  local head = 1
  while state ~= "halt" do
    local rule = rules[state][tape[head] or "_"]
    tape[head] = rule[1]
    head = head + (rule[2] == "right" and 1 or -1)
    state = rule[3]
  end
end
local function add(text)
  local tape, written, first = {}, {}, 1
  for symbol in text:gmatch("%S") do tape[#tape + 1] = symbol end
  run("seek", tape)
  while tape[first - 1] do first = first - 1 end
  for i = first, #tape do
    if tape[i] ~= "_" then written[#written + 1] = tape[i] end
  end
  return "(" .. table.concat(written, " ") .. ")"
end
print(add("1 0 1 + 1 1"))
print(add("1 0 1 1 0 1 1 1 + 1 1 0 1 0 0 1 0 1 1 0 0 1 0 1 1 0"))
