"""Several dams in one flood or earthquake. Read it in the order in which it is used.

1. `loads` finds the step of a tree that is the event's load, and `refinement` cuts it finely.
2. `tracing` follows each range of that load to its failures and their losses. `response` lays a
   dam's trees along one scale of AEP.
3. `severity` is the quadrature over the event's severity, which all the dams share.
4. `chances` counts the failures at each severity, and `deaths` adds up their life loss, with
   `merging` to keep the possible sums few.
"""
