"""Value at risk and its conditional mean. Nothing here is worked out unless it is asked for.

`curves` gathers how often each loss is exceeded, and reads the two figures off that. `point` gives
them for a point estimate, on load partitions that `refinement` makes fine enough, and `trials`
gives their spread. `cautions` says where a tail may be off.
"""
