"""The arithmetic of one event tree. Read it in the order in which `tree.work` uses it.

1. `engine.model.flow` unfolds the steps into a graph.
2. `lattice` follows the graph. The pathways that reach a step are its `rows`. Each kind of step
   fans them out (`branches`, `loads`), and those that nothing later tells apart are merged
   (`grouping`). Every value comes through `reader`, which checks it and `guards` its bounds.
3. At a `failure` step the PFMs compete. The failed pathways go on in a lattice of their own, the
   aftermath.
4. `attribution` traces the risk back to rows and branches. From that, `refinement` splits the
   load intervals and starts again at 2.

An array's last two axes are always rows and trials: see `engine.terms`.
"""
