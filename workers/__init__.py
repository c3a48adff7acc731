"""The processes of the service. Internal; the public API is `shopwolf`."""
