"""Finding the sheets of a file and the columns of a sheet, and reading their rows."""
