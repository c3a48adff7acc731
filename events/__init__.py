"""Messages, their mapping to the domain, and their place in Redis. Internal; the public API is `shopwolf`."""
