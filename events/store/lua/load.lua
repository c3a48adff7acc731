#!lua flags=no-writes
-- One consistent view of a shop. Parts of the state whose stamps the caller has are left out.
-- Arguments: shop, the most events and bytes of the inbox, then the name and known stamp of each part.

local shop, most, most_bytes = take(), take_number(), take_number()
local state = key('state', shop)
local head = redis.call('HMGET', state, 'format', 'revision')
local parts = {}
for _ = 1, take_number() do
  local name, known = take(), take()
  local stamp = redis.call('HGET', state, name .. '-stamp')
  if stamp and stamp ~= known then parts[#parts + 1] = {name, stamp, redis.call('HGET', state, name)} end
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
return {now, head[1], head[2], parts, inbox, ticket, busy, queued}
