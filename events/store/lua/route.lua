#!lua flags=allow-oom
-- Move entries from the head of the input to their shops' inboxes, dropping repeats.
-- Deleting an entry is what claims it. Every worker reads from the head, so the order holds however many race.
-- Arguments: retention; then for each entry its id, its shop and either digest and event, or '' and a dead letter.

local ids, most_dead, most_dead_bytes = take_number(), take_number(), take_number()
check(nil, 'events', 'due', 'progress', 'dead', 'dead-sizes', 'dead-ledger')

local entries, checked = {}, {}
for index = 1, take_number() do
  local entry, shop, fields = take(), take(), take_list()
  if shop ~= '' then
    checked[shop] = checked[shop] or obstacle(shop, 'inbox', 'seen') or ''
    if string.find(checked[shop], '^NOPERM') then return redis.error_reply(checked[shop]) end
    -- Another program's key is in the way. The event is kept as a dead letter, and other shops are not held up.
    if checked[shop] ~= '' then shop, fields = '', {'reason', checked[shop], 'shop', shop, 'event', fields[2]} end
  end
  entries[index] = {entry, shop, fields}
end

local repeats, dead = 0, 0
for _, each in ipairs(entries) do
  local entry, shop, fields = unpack(each)
  if redis.call('XDEL', key('events'), entry) == 1 then
    if shop == '' then
      append('dead', nil, most_dead, most_dead_bytes, fields)
      dead = dead + 1
    elseif redis.call('ZSCORE', key('seen', shop), fields[1]) then
      repeats = repeats + 1
    else
      local newest = redis.call('ZRANGE', key('seen', shop), -1, -1, 'WITHSCORES')[2]
      redis.call('ZADD', key('seen', shop), (newest or 0) + 1, fields[1])
      redis.call('ZREMRANGEBYRANK', key('seen', shop), 0, -ids - 1)
      redis.call('RPUSH', key('inbox', shop), entry .. ' ' .. fields[2])
      call_for(shop)
    end
  end
end
redis.call('HSET', key('progress'), 'routed', now)
return {repeats, dead}
