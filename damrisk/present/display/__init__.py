"""How figures and table columns are shown, wherever they appear."""
