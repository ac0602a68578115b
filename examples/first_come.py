"""First come, first served: the baseline that a dock has without a plan.

distributed-solver solve DAY --algorithm examples/first_come.py:first_come
"""

from distributed_solver import Decoder


def first_come(instance, run):
    decoder = Decoder(instance)
    releases = [instance.fleet[truck].release for truck in decoder.trucks]
    return decoder.schedule(sorted(range(len(releases)), key=releases.__getitem__))


first_come.known_rules = ["crew", "breaks", "door_type", "after", "booking"]  # the decoder keeps them
