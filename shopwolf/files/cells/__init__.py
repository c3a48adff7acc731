"""Single cells as people write them, to and from the values of the JSON contract."""
