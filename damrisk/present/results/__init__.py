"""The results that `damrisk` returns, each with its tables, its JSON and its notes."""
