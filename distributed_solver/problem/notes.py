"""What a user should hear about a day before it is solved."""

from .description import Description
from .text import printable

_MOST_TRUCKS_NAMED = 20


def shortage_notes(instance: Description) -> list[str]:
    """A line for each truck that a shortage was cut from."""
    notes = []
    for name, cut in instance.cuts.items():
        lost = ", ".join(f"{units:,} of {product}" for product, units in cut.items())
        rest = "" if instance.loads["outbound", name] else ", which is all its load, so it is not scheduled"
        notes.append(printable(f"Shortage: outbound truck {name} goes without {lost}{rest}."))
    if len(notes) > _MOST_TRUCKS_NAMED + 1:
        others = ", ".join([*instance.cuts][_MOST_TRUCKS_NAMED:])
        notes[_MOST_TRUCKS_NAMED:] = [printable(f"Shortage: units are also cut from {others}.")]
    return notes
