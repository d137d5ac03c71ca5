"""A failure step: `step` gathers the SRPs (`responses`) and what a breach costs (`losses`).

Only then does the way of combining matter: see `engine.combining`.
"""
