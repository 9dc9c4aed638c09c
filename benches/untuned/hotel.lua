-- Books stays at a hotel, which is a table of tables of tables.
local hotel, seed = {cash = 0, rooms = {}}, 7
for number = 0, 199 do hotel.rooms[number] = {nights = 0, rate = 50 + number % 7} end
local function stay(h, number, nights)
  local room = h.rooms[number]
  room.nights = room.nights + nights
  h.cash = h.cash + nights * room.rate
end
for _ = 1, 1500000 do
  seed = seed * 16807 % 2147483647
  stay(hotel, seed % 200, 1 + seed % 3)
end
print(hotel.cash .. " " .. hotel.rooms[5].nights)
