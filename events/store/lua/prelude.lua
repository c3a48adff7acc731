-- Put ahead of every script. Redis does not roll a script back, so each checks all it can before its first write;
-- and a script with a `#!lua` line is refused whole when the server is out of memory.

local position = 0
local function take()
  position = position + 1
  return ARGV[position]
end
local function take_number() return tonumber(take()) end

local prefix = take()
local function key(name, shop) return prefix .. ':' .. name .. (shop and ':' .. shop or '') end

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function expect(name, kind)
  local found = redis.call('TYPE', name).ok
  if found ~= 'none' and found ~= kind then error({err = 'WRONGTYPE ' .. name .. ' is not a ' .. kind}) end
end

-- Have a policy worker look at a shop now.
local function call_for(shop)
  redis.call('ZADD', key('due'), 'LT', now, shop)
end

local function wake_workers()
  redis.call('XADD', key('wake'), 'MAXLEN', 1, '*', 'wake', 1)
end

-- Add to a stream, and trim it to a number of entries and of bytes. The newest entry always stays.
local function append(name, shop, most, most_bytes, fields)
  local stream, sizes, ledger = key(name, shop), key(name .. '-sizes', shop), key(name .. '-ledger', shop)
  local size = 0
  for _, text in ipairs(fields) do size = size + #text end
  local count = redis.call('RPUSH', sizes, redis.call('XADD', stream, '*', unpack(fields)) .. ' ' .. size)
  local bytes = redis.call('HINCRBY', ledger, 'bytes', size)
  while count > 1 and (count > most or bytes > most_bytes) do
    local id, freed = string.match(redis.call('LPOP', sizes), '(%S+) (%d+)')
    redis.call('XDEL', stream, id)
    redis.call('HSET', ledger, 'trimmed', id)
    count, bytes = count - 1, redis.call('HINCRBY', ledger, 'bytes', -freed)
  end
end

local function take_list()
  local list = {}
  for index = 1, take_number() do list[index] = take() end
  return list
end
