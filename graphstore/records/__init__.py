"""What a dam has beside its model, such as an action or a review.

A record is no part of a model, so it changes no fingerprint. It names its dam and what it links to
by their ids, and so outlasts their revisions and their removal. `kinds/` says how to add a kind.
"""
