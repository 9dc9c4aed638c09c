local size, heap = 170, {}
local function weight(node) return 1 + node * 7919 % 13 end
local function swap(i, j) heap[i], heap[j] = heap[j], heap[i] end
local function cost(i) return heap[i][1] end
local function add(entry)
  heap[#heap + 1] = entry
  local i = #heap
  while i > 1 and cost(i) < cost(math.floor(i / 2)) do
    local parent = math.floor(i / 2)
    swap(i, parent)
    i = parent
  end
end
local function sink(i)
  local least, left, right, count = i, 2 * i, 2 * i + 1, #heap
  if left <= count and cost(left) < cost(least) then least = left end
  if right <= count and cost(right) < cost(least) then least = right end
  if least ~= i then swap(i, least) return sink(least) end
end
local function take()
  local top = heap[1]
  swap(1, #heap)
  heap[#heap] = nil
  sink(1)
  return top
end
local function farthest(start)
  local done, most = {}, 0
  add({0, start})
  while #heap > 0 do
    local entry = take()
    local far, node = entry[1], entry[2]
    if not done[node] then
      done[node], most = far, far
      for _, next in ipairs{node - size, node + size, node - 1, node + 1} do
        if 0 <= next and next <= size * size - 1 and not done[next] then add({far + weight(next), next}) end
      end
    end
  end
  return most
end
print(farthest(0) .. " " .. farthest(777))
