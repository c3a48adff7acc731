#!lua flags=allow-oom
-- One command, which a full server would refuse if it came by itself.

return redis.call(unpack(take_list()))
