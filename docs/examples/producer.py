"""Send one order to the gear shop: python producer.py redis://127.0.0.1:6379/0"""

import json
import sys

import redis

event = {
    # With `source`, the id makes the event safe to send again: a repeat changes nothing.
    "id": "order-11-created",
    "source": "erp",
    "type": "order.inserted",
    "subject": "gear",
    "data": {"at": 23, "orders": [{"id": "11", "product": "M008", "quantity": 80, "due": 55}]},
}

server = redis.from_url(sys.argv[1], protocol=2)
entry = server.xadd("shopwolf:events", {"event": json.dumps(event)})
print("queued as", entry.decode())
