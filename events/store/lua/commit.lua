#!lua
-- State, answers, dead letters and the acknowledgement of events: all or nothing, and only from the revision read.

local shop, revision, next_revision, format = take(), take(), take(), take()
local taken, first_entry = take_number(), take()
local most, most_bytes, most_dead, most_dead_bytes, unknown_seconds =
  take_number(), take_number(), take_number(), take_number(), take_number()
local ticket, due = take(), take()
local state, inbox = key('state', shop), key('inbox', shop)

if (redis.call('HGET', state, 'revision') or '') ~= revision then return 0 end
-- A rejection leaves the revision as it is, so the head of the inbox is checked as well.
if taken > 0 and string.match(redis.call('LINDEX', inbox, 0) or '', '^%S*') ~= first_entry then return 0 end
expect(key('out', shop), 'stream')
expect(key('dead'), 'stream')

local parts = take_list()
if next_revision ~= '' then
  redis.call('HSET', state, 'format', format, 'revision', next_revision, unpack(parts))
  if revision == '' then redis.call('SADD', key('shops'), shop) end
end
if taken > 0 then redis.call('LTRIM', inbox, taken, -1) end

local plan = take_number()
for index, message in ipairs(take_list()) do
  append('out', shop, most, most_bytes, {'event', message})
  -- The channel only echoes the stream, so a user who may not publish must not cost the answers.
  redis.pcall('PUBLISH', key('out', shop), message)
  if index == plan then redis.call('SET', key('plan', shop), message) end
end
for _ = 1, take_number() do append('dead', nil, most_dead, most_dead_bytes, take_list()) end

if revision == '' then
  for _, name in ipairs({'out', 'out-sizes', 'out-ledger', 'seen'}) do
    if next_revision == '' then
      redis.call('EXPIRE', key(name, shop), unknown_seconds)
    else
      redis.call('PERSIST', key(name, shop))
    end
  end
end

redis.call('DEL', key('job', shop))
if ticket ~= '' then
  redis.call('HSET', key('job', shop), 'token', ticket, 'issued', now, 'news', 0)
elseif redis.call('EXISTS', inbox) == 1 then
  due = now
end
if due == '' then redis.call('ZREM', key('due'), shop) else redis.call('ZADD', key('due'), due, shop) end
return 1
