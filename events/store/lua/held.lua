#!lua flags=allow-oom
-- The token of the answers in a shop's outbox. The write gives the WAIT that follows something to wait for, and a
-- replica that has this write has the commit before it too.

local head = redis.call('LINDEX', key('outbox', take()), 0)
redis.call('HSET', key('progress'), 'confirming', now)
return head and string.match(head, '^%S+')
