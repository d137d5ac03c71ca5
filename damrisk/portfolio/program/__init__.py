"""A dam-safety program over the years: its actions, its reviews, and how its risk has moved."""
