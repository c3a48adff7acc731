#!lua flags=allow-oom
-- A solver's word on one island of a job: claim, renew, result or error. Returns 0 if the work is not, or no longer,
-- wanted from it.

local shop, token, island, word, value = take(), take(), take(), take(), take()
local job = key('job', shop)
check(shop, 'job')
check(nil, 'solving', 'due', 'wake')
if redis.call('HGET', job, 'token') ~= token or redis.call('HEXISTS', job, 'result:' .. island) == 1 then return 0 end

local function number(field) return tonumber(redis.call('HGET', job, field)) or 0 end
local function count(field) redis.call('HSET', job, field, number(field) + 1) end

if word == 'claim' or word == 'renew' then
  local lease = now + value
  if word == 'claim' then
    if number('lease:' .. island) > now then return 0 end
    count('starts:' .. island)
    count('news')
  end
  redis.call('HSET', job, 'lease:' .. island, lease, 'worked', now)
  redis.call('SET', key('solving'), 1, 'PX', 3000)
  return 1
end

redis.call('HSET', job, word .. ':' .. island, value, 'lease:' .. island, now, 'worked', now)
if word == 'error' then count('errors:' .. island) end
count('news')
call_for(shop)
redis.call('XADD', key('wake'), 'MAXLEN', 1, '*', 'wake', 1)
return 1
