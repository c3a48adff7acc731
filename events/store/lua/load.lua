#!lua flags=no-writes
-- One consistent view of a shop. Of its state, the caller gets the parts that it lacks, and the names of those that
-- it has and that are gone.
-- Arguments: shop; the revision that the caller has, and the name and stamp of each of its parts, with spaces between;
-- the most events and bytes of the inbox.

local shop, revision, stamps, most, most_bytes = take(), take(), take(), take_number(), take_number()
local state = key('state', shop)
local head = redis.call('HMGET', state, 'format', 'revision')
local parts, gone = {}, {}
if head[2] ~= revision then
  local known, fields = {}, {}
  for name, stamp in string.gmatch(stamps, '(%S+) (%S+)') do known[name] = stamp end
  for _, field in ipairs(redis.call('HKEYS', state)) do
    if string.sub(field, -6) == '-stamp' then fields[#fields + 1] = field end
  end
  for index, stamp in ipairs(#fields > 0 and redis.call('HMGET', state, unpack(fields)) or {}) do
    local name = string.sub(fields[index], 1, -7)
    if stamp ~= known[name] then parts[#parts + 1] = {name, stamp, redis.call('HGET', state, name)} end
    known[name] = nil
  end
  for name in pairs(known) do gone[#gone + 1] = name end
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
return {now, head[1], head[2], parts, gone, inbox, ticket, busy, queued, mark, held}
