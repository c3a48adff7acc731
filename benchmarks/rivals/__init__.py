"""The algorithms and models that Shopwolf is measured against."""
