"""Shopwolf in Redis: the keys, and the atomic steps that change them."""
