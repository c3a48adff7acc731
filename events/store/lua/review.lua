#!lua flags=allow-oom
-- Note a policy worker's look at a ticket, and when to look again; unless there has been news since it read it.

local shop, token, news, due = take(), take(), take(), take()
local job = key('job', shop)
check(shop, 'job')
check(nil, 'due', 'faults')
local found = redis.call('HMGET', job, 'token', 'news')
if found[1] ~= token or found[2] ~= news then return 0 end
local fields = take_list()
if #fields > 0 then redis.call('HSET', job, 'news', news + 1, unpack(fields)) end
redis.call('HDEL', key('faults'), shop)
redis.call('ZADD', key('due'), due, shop)
return 1
