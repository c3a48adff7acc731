#!lua flags=allow-oom
-- State, answers, dead letters and the acknowledgement of events: all or nothing, and only from the revision read.
-- With a token in `hold`, the answers go to the outbox, and release.lua sends them when a replica has this commit.

local shop, revision, next_revision, format, mark = take(), take(), take(), take(), take()
local taken, first_entry = take_number(), take()
local ticket, solving_for, due = take(), take_number(), take()
local most, most_bytes, unknown_seconds = take_number(), take_number(), take_number()
local most_dead, most_dead_bytes = take_number(), take_number()
local hold, parts, gone = take(), take_list(), take_list()
local plan, messages, letters = take_number(), take_list(), {}
for index = 1, take_number() do letters[index] = take_list() end
local state, inbox, outbox, job = key('state', shop), key('inbox', shop), key('outbox', shop), key('job', shop)

check_delivery(shop)
check(shop, 'inbox', 'job')
check(nil, 'shops', 'due', 'history', 'faults')
if #letters > 0 then check(nil, 'dead', 'dead-sizes', 'dead-ledger') end

local found = redis.call('HMGET', state, 'revision', 'format')
local present_mark, new_history = history()
if (found[1] or '') ~= revision or present_mark ~= mark or redis.call('EXISTS', outbox) == 1 then return 0 end
-- A rejection leaves the revision as it is, so the head of the inbox is checked as well.
if taken > 0 and string.match(redis.call('LINDEX', inbox, 0) or '', '^%S*') ~= first_entry then return 0 end
local earlier = redis.call('HMGET', job, 'events', 'since')
local since = tonumber(earlier[2]) or tonumber(string.match(first_entry, '^%d+')) or now

-- The answers come first: a stream whose ids another program has used up refuses them, and nothing else is written.
if hold == '' then
  deliver(shop, messages, plan, most, most_bytes)
else
  local events = math.max(taken + (tonumber(earlier[1]) or 0) - solving_for, 0)
  redis.call('RPUSH', outbox, table.concat({hold, plan, events, since, now}, ' '))
  for _, message in ipairs(messages) do redis.call('RPUSH', outbox, message) end
end
for _, letter in ipairs(letters) do append('dead', nil, most_dead, most_dead_bytes, letter) end

if next_revision ~= '' then
  -- A shop in an older format is written whole, and may have had parts that are no longer kept.
  if found[2] ~= format then redis.call('DEL', state) end
  redis.call('HSET', state, 'format', format, 'revision', next_revision, unpack(parts))
  for _, name in ipairs(gone) do redis.call('HDEL', state, name, name .. '-stamp') end
  if revision == '' then redis.call('SADD', key('shops'), shop) end
end
if taken > 0 then redis.call('LTRIM', inbox, taken, -1) end
if revision == '' then set_lifetime(shop, unknown_seconds) end
if new_history then redis.call('HSET', key('history'), unpack(new_history)) end
redis.call('HDEL', key('faults'), shop)

redis.call('DEL', job)
if ticket ~= '' then
  redis.call('HSET', job, 'token', ticket, 'issued', now, 'news', 0, 'events', solving_for, 'since', since)
end
if hold ~= '' or (ticket == '' and redis.call('EXISTS', inbox) == 1) then due = now end
if due == '' then redis.call('ZREM', key('due'), shop) else redis.call('ZADD', key('due'), due, shop) end
return 1
