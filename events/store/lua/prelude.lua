-- Put ahead of every script. Redis does not roll a script back, so nothing may fail after its first write: a script
-- calls `check` on every key that it is going to change, and only then writes. Scripts that write are flagged
-- `allow-oom`, since a full server gets its memory back only if they run.

local position = 0
local function take()
  position = position + 1
  return ARGV[position]
end
local function take_number() return tonumber(take()) end

local function take_list()
  local list = {}
  for index = 1, take_number() do list[index] = take() end
  return list
end

local prefix = take()
local function key(name, shop) return prefix .. ':' .. name .. (shop and ':' .. shop or '') end

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

-- The type of each key that scripts change, and every command that they use on it once they have begun to write.
local KEYS_CHANGED = {
  state = {'hash', 'HSET', 'HDEL', 'DEL', 'EXISTS'},
  inbox = {'list', 'RPUSH', 'LTRIM', 'EXISTS'},
  seen = {'zset', 'ZSCORE', 'ZRANGE', 'ZADD', 'ZREMRANGEBYRANK', 'EXPIRE', 'PERSIST'},
  job = {'hash', 'HSET', 'HGET', 'DEL'},
  outbox = {'list', 'RPUSH', 'DEL'},
  plan = {'string', 'SET'},
  out = {'stream', 'XADD', 'XDEL', 'EXPIRE', 'PERSIST'},
  ['out-sizes'] = {'list', 'RPUSH', 'LPOP', 'EXPIRE', 'PERSIST'},
  ['out-ledger'] = {'hash', 'HGET', 'HSET', 'EXPIRE', 'PERSIST'},
  events = {'stream', 'XDEL'},
  dead = {'stream', 'XADD', 'XDEL'},
  ['dead-sizes'] = {'list', 'RPUSH', 'LPOP'},
  ['dead-ledger'] = {'hash', 'HGET', 'HSET'},
  shops = {'set', 'SADD'},
  due = {'zset', 'ZADD', 'ZREM'},
  wake = {'stream', 'XADD'},
  solving = {'string', 'SET'},
  history = {'hash', 'HSET'},
  progress = {'hash', 'HSET'},
  faults = {'hash', 'HDEL'},
}
-- Asking whether a command is allowed takes as many arguments as the command has. Their values do not matter.
local MORE_ARGUMENTS = {
  SET = 1, SADD = 1, RPUSH = 1, HGET = 1, HDEL = 1, ZSCORE = 1, ZREM = 1, XDEL = 1, EXPIRE = 1,
  HSET = 2, LTRIM = 2, ZRANGE = 2, ZADD = 2, ZREMRANGEBYRANK = 2, XADD = 3,
}

local function allowed(command, name, more)
  return redis.acl_check_cmd(command, name, unpack({'1', '1', '1'}, 1, more or MORE_ARGUMENTS[command] or 0))
end

-- Why one of these keys could not be changed, if there is a reason.
local function obstacle(shop, ...)
  for _, name in ipairs({...}) do
    local full, uses = key(name, shop), KEYS_CHANGED[name]
    for index = 2, #uses do
      if not allowed(uses[index], full) then return 'NOPERM this user may not run ' .. uses[index] .. ' on ' .. full end
    end
    local found = redis.call('TYPE', full).ok
    if found ~= 'none' and found ~= uses[1] then
      return 'WRONGTYPE ' .. full .. ' is a ' .. found .. ', and must be a ' .. uses[1]
    end
  end
end

local function check(shop, ...)
  local reason = obstacle(shop, ...)
  if reason then error({err = reason}) end
end

-- Have a policy worker look at a shop now.
local function call_for(shop)
  redis.call('ZADD', key('due'), 'LT', now, shop)
end

-- Add to a stream, and trim it to a number of entries and of bytes. The newest entry always stays.
local function append(name, shop, most, most_bytes, fields)
  local stream, sizes, ledger = key(name, shop), key(name .. '-sizes', shop), key(name .. '-ledger', shop)
  local size = 0
  for _, text in ipairs(fields) do size = size + #text end
  local count = redis.call('RPUSH', sizes, redis.call('XADD', stream, '*', unpack(fields)) .. ' ' .. size)
  local bytes = (tonumber(redis.call('HGET', ledger, 'bytes')) or 0) + size
  while count > 1 and (count > most or bytes > most_bytes) do
    local id, freed = string.match(redis.call('LPOP', sizes), '^(%d+%-%d+) (%d+)$')
    if id then
      redis.call('XDEL', stream, id)
      redis.call('HSET', ledger, 'trimmed', id)
    end
    count, bytes = count - 1, bytes - (freed or 0)
  end
  redis.call('HSET', ledger, 'bytes', bytes)
end

local function check_delivery(shop)
  check(shop, 'out', 'out-sizes', 'out-ledger', 'plan', 'seen', 'state', 'outbox')
  check(nil, 'progress')
end

-- Give a shop's subscribers some messages, of which number `plan` is the latest plan.
local function deliver(shop, messages, plan, most, most_bytes)
  for index, message in ipairs(messages) do
    append('out', shop, most, most_bytes, {'event', message})
    -- The channel only echoes the stream, so a user who may not publish must not cost the answers.
    redis.pcall('PUBLISH', key('out', shop), message)
    if index == plan then redis.call('SET', key('plan', shop), message) end
  end
  if #messages > 0 then redis.call('HSET', key('progress'), 'answered', now) end
end

-- What is kept for a shop that does not exist expires.
local function set_lifetime(shop, unknown_seconds)
  local exists = redis.call('EXISTS', key('state', shop)) == 1
  for _, name in ipairs({'out', 'out-sizes', 'out-ledger', 'seen'}) do
    if exists then redis.call('PERSIST', key(name, shop)) else redis.call('EXPIRE', key(name, shop), unknown_seconds) end
  end
end

-- The mark for message ids, and the fields to record if the server's replication id has changed. That id changes with
-- every promotion and restart, after which messages that subscribers have seen may be gone. So the mark changes too,
-- unless the server was durable and had no replicas: then nothing can have been lost.
local function history()
  local known = redis.call('HMGET', key('history'), 'id', 'mark', 'alone', 'durable')
  local info, mark = redis.pcall('INFO', 'replication'), known[2] or ''
  local id = type(info) == 'string' and string.match(info, 'master_replid:(%x+)')
  if not id or id == known[1] then return mark end
  local promoted = string.find(info, 'master_replid2:0*[1-9a-f]')
  if promoted or (known[1] and not (known[3] == '1' and known[4] == '1')) then mark = string.sub(id, 1, 8) end
  return mark, {'id', id, 'mark', mark, 'alone', string.find(info, 'repl_backlog_active:0') and 1 or 0}
end
