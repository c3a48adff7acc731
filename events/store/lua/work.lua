#!lua
-- A solver's word on one island of a job: claim, renew, result or error. Returns 0 if the work is not, or no longer,
-- wanted from it.

local shop, token, island, word, value = take(), take(), take(), take(), take()
local job = key('job', shop)
if redis.call('HGET', job, 'token') ~= token or redis.call('HEXISTS', job, 'result:' .. island) == 1 then return 0 end

if word == 'claim' or word == 'renew' then
  if word == 'claim' then
    if tonumber(redis.call('HGET', job, 'lease:' .. island) or 0) > now then return 0 end
    redis.call('HINCRBY', job, 'starts:' .. island, 1)
    redis.call('HINCRBY', job, 'news', 1)
  end
  redis.call('HSET', job, 'lease:' .. island, now + value)
  redis.call('SET', key('solving'), 1, 'PX', 3000)
  return 1
end

redis.call('HSET', job, word .. ':' .. island, value, 'lease:' .. island, now)
if word == 'error' then redis.call('HINCRBY', job, 'errors:' .. island, 1) end
redis.call('HINCRBY', job, 'news', 1)
call_for(shop)
wake_workers()
return 1
