"""Runs pure functions on threads and on Ray actors. This is the only code that knows of Ray.

    driver (workers.py) -- pipe (link.py) -- proxy (proxy.py, connect.py) -- Ray -- actors (actor.py)

The Ray proxy is a child process. So Ray's variables, signal handlers and logs stay out of the caller's process, a Ray
that is still starting can be ended at once, and a head that dies does not take unsaved results with it.
"""
