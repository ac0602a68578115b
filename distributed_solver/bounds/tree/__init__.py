"""Our own branch and bound for small paper days. docs/bounds.md says why it holds.

`rising` tries ever higher makespans, `trial` splits the tree of one over threads, and `descent` walks it. At a `node`,
`simplex` solves an LP that begins as `root`, with the `lags` decided so far and the cuts of `stock` and `workload`.
`clashes` lists the rules that its solution breaks, and `choice` picks the one to branch on.

Importing this does not import Numba.
"""
