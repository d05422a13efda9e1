"""How well the imported city, its ranges and its flows match independent data."""
