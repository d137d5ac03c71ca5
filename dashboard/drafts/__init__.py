"""A dam's draft, and what the dashboard's Edit page does to it. None of it is public."""
