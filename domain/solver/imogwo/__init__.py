"""IMOGWO as published (section 4.2 of the paper), for any kind of shop. Each kind brings its own decoder."""
