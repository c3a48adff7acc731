#!lua flags=allow-oom
-- Send the answers in a shop's outbox, if they are still those of the token. The outbox's first entry holds the token
-- and the number of the latest plan.

local shop, token, most, most_bytes, unknown_seconds = take(), take(), take_number(), take_number(), take_number()
local outbox = key('outbox', shop)
check_delivery(shop)
check(nil, 'faults')
local found, plan = string.match(redis.call('LINDEX', outbox, 0) or '', '^(%S+) (%d+)')
if found ~= token then return 0 end

deliver(shop, redis.call('LRANGE', outbox, 1, -1), tonumber(plan), most, most_bytes)
redis.call('DEL', outbox)
redis.call('HDEL', key('faults'), shop)
set_lifetime(shop, unknown_seconds)
return 1
