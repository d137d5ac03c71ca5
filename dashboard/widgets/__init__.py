"""The controls, tables, pictures and text that pages are laid out with."""
