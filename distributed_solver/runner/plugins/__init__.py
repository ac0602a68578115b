"""Users' own algorithms. Their code runs only in child processes, so a crash or an overrun costs one run.

    forms.py (an `Algorithm` like ours) -- sandbox.py -- pipe -- child.py -- the user's code, with a `run` (context.py)

The code travels with the run (code.py), so a node needs no copy of it. identity.py says when it is the same code.
"""
