"""The kinds of file, to and from grids of cells or JSON values. Nothing here knows what a shop is."""
