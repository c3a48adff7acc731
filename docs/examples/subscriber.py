"""Print the gear shop's answers as they come: python subscriber.py redis://127.0.0.1:6379/0"""

import json
import sys
import time

import redis

server = redis.from_url(sys.argv[1], protocol=2)
cursor = "0"  # from the oldest answer kept; store it, to carry on after a restart

while True:
    try:
        streams = server.xread({"shopwolf:out:gear": cursor}, block=1000)
    except redis.RedisError as error:  # the server is away, busy, or no longer the primary
        print("waiting for the server:", error, file=sys.stderr)
        server.connection_pool.disconnect()
        time.sleep(1)
        continue
    for entry, fields in streams[0][1] if streams else ():
        message, cursor = json.loads(fields[b"event"]), entry
        data = message["data"]
        print(message["type"], data["causes"], data.get("reason") or data["errors"], flush=True)
