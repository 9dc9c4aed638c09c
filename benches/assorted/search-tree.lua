local function insert(tree, key)
  if not tree then return {key = key}
  elseif key < tree.key then return {left = insert(tree.left, key), key = tree.key, right = tree.right}
  elseif key > tree.key then return {left = tree.left, key = tree.key, right = insert(tree.right, key)}
  else return tree end
end
local function height(tree) return tree and 1 + math.max(height(tree.left), height(tree.right)) or 0 end
local tree, seed = nil, 5
for _ = 1, 50000 do
  seed = seed * 16807 % 2147483647
  tree = insert(tree, seed % 40000)
end
print(height(tree))
