"""A failure step: `step` gathers the SRPs (`responses`) and what a breach costs (`losses`).

Only then does the way of combining matter: `outcomes` turns SRPs into mutually exclusive outcomes
(`combining`, `enumeration`) and shares their risk among the PFMs.
"""
