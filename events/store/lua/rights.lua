#!lua flags=no-writes
-- The commands that workers need and this user may not run on our keys, and whether it may publish answers.

-- Those that KEYS_CHANGED does not list, with the number of arguments that follow the key.
local OTHERS = {
  TYPE = 0, GET = 0, HMGET = 1, HGETALL = 0, HKEYS = 0, HEXISTS = 1, LINDEX = 1, LRANGE = 2, LLEN = 0, LPUSH = 1,
  BRPOP = 1, SMEMBERS = 0, XLEN = 0, XRANGE = 2, ZRANGEBYSCORE = 2, ZREMRANGEBYSCORE = 2,
}
local refused = {}
for name, uses in pairs(KEYS_CHANGED) do
  for index = 2, #uses do
    if not allowed(uses[index], key(name)) then refused[uses[index]] = true end
  end
end
for command, more in pairs(OTHERS) do
  if not allowed(command, key('celery:solve'), more) then refused[command] = true end
end
refused.XREAD = not redis.acl_check_cmd('XREAD', 'STREAMS', key('events'), '0') or nil
refused.PING = not redis.acl_check_cmd('PING') or nil
if take_number() > 0 then
  refused.WAIT = not redis.acl_check_cmd('WAIT', '1', '1') or nil
  refused.EVAL = not redis.acl_check_cmd('EVAL', 'return', '0') or nil
end

local missing = {}
for command in pairs(refused) do missing[#missing + 1] = command end
return {missing, redis.acl_check_cmd('PUBLISH', key('out', 'shop'), '') and 1 or 0}
