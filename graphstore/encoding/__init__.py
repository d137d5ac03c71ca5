"""A dam, its results and its attributes as plain values, alike for both databases."""
