"""Days on which things go wrong at random."""

from dataclasses import replace


def disturbed(day, now, random):
    """Some trucks are delayed, some carry less, and some never come, whether or not their time is past."""
    cancelled = {key for key in day.fleet if random.random() < 0.08 and key != next(iter(day.fleet))}

    def as_it_is(truck):
        truck = replace(truck, after=None) if truck.after in cancelled else truck
        if (draw := random.random()) < 0.12:
            return replace(truck, release=truck.release + random.choice([5, 40, now]))
        less = {product: random.randint(1, units) for product, units in truck.load.items()}
        return replace(truck, load=less) if draw < 0.24 else truck

    sides = {s: [as_it_is(t) for t in day.trucks(s) if (s, t.name) not in cancelled] for s in ("inbound", "outbound")}
    docks = [replace(dock, capacity=None) for dock in day.docks]  # so that what nobody takes has a place
    return replace(day, **sides, docks=docks, allow_shortage=True, allow_surplus=True)
