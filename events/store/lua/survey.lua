#!lua flags=no-writes
-- Everything that waits, at one moment. A shop with anything waiting is always among those that are due soon.

-- A key of the wrong type must not hide the rest. The worker that meets it records the fault.
local function read(otherwise, ...)
  local reply = redis.pcall(...)
  return (not reply or (type(reply) == 'table' and reply.err)) and otherwise or reply
end
local function instant_of(entry) return tonumber(string.match(entry, '^%d+')) or now end

local shops = {}
local due = redis.call('ZRANGE', key('due'), '-inf', now + take_number(), 'BYSCORE', 'WITHSCORES')
for index = 1, #due, 2 do
  local shop = due[index]
  local job = {}
  local fields = read({}, 'HMGET', key('job', shop), 'issued', 'events', 'since', 'worked')
  if fields[1] then job = {fields[2] or 0, fields[3] or fields[1], fields[4] or fields[1]} end
  shops[#shops + 1] = {
    shop,
    tonumber(due[index + 1]),
    read(0, 'LLEN', key('inbox', shop)),
    instant_of(read('', 'LINDEX', key('inbox', shop), 0)),
    job,
    {string.match(read('', 'LINDEX', key('outbox', shop), 0), '^%S+ %d+ (%d+) (%d+) (%d+)')},
    read('', 'HGET', key('faults'), shop),
  }
end
local head = redis.call('XRANGE', key('events'), '-', '+', 'COUNT', 1)[1]
return {
  now,
  redis.call('XLEN', key('events')),
  head and instant_of(head[1]) or now,
  read(0, 'HGET', key('progress'), 'routed'),
  read(0, 'HGET', key('progress'), 'answered'),
  redis.call('EXISTS', key('solving')),
  read('', 'GET', key('fault')),
  shops,
}
