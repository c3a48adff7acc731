"""The panels that only the board has, as markup."""
