#!lua flags=no-writes
-- The last answer's place and the latest plan, at one moment. A full server would refuse these reads in a transaction.

local shop = take()
return {redis.call('LINDEX', key('out-sizes', shop), -1), redis.call('GET', key('plan', shop))}
