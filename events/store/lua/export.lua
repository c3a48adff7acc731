#!lua flags=no-writes
-- All that an export holds of a shop, at one moment. A full server would refuse these reads in a transaction.

local shop = take()
return {
  redis.call('HGETALL', key('state', shop)),
  redis.call('LRANGE', key('inbox', shop), 0, -1),
  redis.call('ZRANGE', key('seen', shop), 0, -1),
  redis.call('GET', key('plan', shop)),
}
