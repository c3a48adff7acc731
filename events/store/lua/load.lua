#!lua flags=no-writes
-- One consistent view of a shop. Parts of the state whose stamps the caller has are left out; but of a shop
-- in another format, all the parts are given.
-- Arguments: shop, our format, the most events and bytes of the inbox, then the name and known stamp of each part.

local shop, format, most, most_bytes = take(), take(), take_number(), take_number()
local state = key('state', shop)
local head = redis.call('HMGET', state, 'format', 'revision')
local parts = {}
if head[1] == format then
  for _ = 1, take_number() do
    local name, known = take(), take()
    local stamp = redis.call('HGET', state, name .. '-stamp')
    if stamp and stamp ~= known then parts[#parts + 1] = {name, stamp, redis.call('HGET', state, name)} end
  end
else
  local fields = redis.call('HGETALL', state)
  for index = 1, #fields, 2 do
    local name = string.match(fields[index], '^(.+)%-stamp$')
    if name then parts[#parts + 1] = {name, fields[index + 1], redis.call('HGET', state, name)} end
  end
end

local inbox, bytes = {}, 0
while #inbox < most and bytes < most_bytes do
  local entries = redis.call('LRANGE', key('inbox', shop), #inbox, math.min(#inbox + 8, most) - 1)
  if #entries == 0 then break end
  for _, entry in ipairs(entries) do
    inbox[#inbox + 1], bytes = entry, bytes + #entry
  end
end
local ticket = most > 0 and redis.call('HGETALL', key('job', shop)) or {}
local busy, queued = redis.call('EXISTS', key('solving')), redis.call('EXISTS', key('celery:solve'))
local mark, held = most > 0 and history() or '', most > 0 and redis.call('LINDEX', key('outbox', shop), 0)
return {now, head[1], head[2], parts, inbox, ticket, busy, queued, mark, held}
