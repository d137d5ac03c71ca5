"""A continuous step: its `hazard` curve is cut into `partitions`.

An automatic partition starts from the model's `landmarks`, and `trees.refinement` splits it.
"""
