"""IMOGWO as published (section 4.2 of the paper), one part a file."""
