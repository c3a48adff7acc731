"""`imogwo`: what the default algorithm adds to the published one. It begins in `hunt`."""
