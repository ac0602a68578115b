from pathlib import Path

import click

HELP = """Make a seeded instance, which always has a valid schedule.

\b
FAMILY is one of:
  open            every dock handles every product
  zoned           each dock handles some products
  single          one dock
  roomy           zoned, with unlimited floors
  tight           zoned, with one truckload of floor for each door
  unequal         zoned, with different numbers of doors
  matrix          zoned, with a travel time for each pair of docks
  bulk            zoned, with thousands of units on a truck
  few             three products
  planted         built from a schedule that is known to be optimal
  shift           a real day: due times, closures, shared doors, stock and a surplus
  replan          a shift a third of the way in, with delays and a broken door
  crewed          a shift with few forklifts, a lunch break, cold doors and trucks that reload
  hub             groupage: an inbound truck has a few pallets for each of 10 to 20 destinations
  ontime, crewed-ontime, hub-ontime
                  days of those kinds on which no truck need be late, with lateness as the cost
  bookings        trucks without loads, each of which needs a door for a time
  corners         4 or 5 trucks, with the rules of a real day and every term mixed at random
  crewed-corners  the same with crews, breaks, door types, reloading and perhaps a booking
  table1-01 to table1-10
                  the sizes in the paper's Table 1
  cota-m2, cota-m4, cota-m10, cota-u24, cota-u210
                  the benchmark of Cota et al. (2016), by doors a side: 2, 4, 10, 2-4 or 2-10.
                  Its published days have --trucks 40, 60, ... 160 and --seed 1 to 300.
"""


@click.command(help=HELP, short_help="Make a seeded instance.")
@click.argument("family")
@click.option("--trucks", type=int, help="Inbound and outbound together.  [default: 40]")
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--docks", type=int, help="[default: grows with the trucks]")
@click.option("--doors", type=int, help="On each side of a dock.  [default: grows with the trucks]")
@click.option("--products", type=int, help="[default: grows with the trucks]")
@click.option("--name", help="The instance's name.  [default: family, trucks a side and seed]")
@click.option(
    "--output", "-o", type=click.Path(path_type=Path), help="A .json, .xlsx, .csv or .tsv file.  [default: print JSON]"
)
def command(family: str, seed: int, name: str | None, output: Path | None, **sizes: int | None) -> None:
    from ..formats.json.instance import instance_to_json
    from ..generators.generate import generate
    from .convert import write_and_tell

    instance = generate(family, seed=seed, name=name, **sizes)
    if output:
        write_and_tell(instance, output)
    else:
        click.echo(instance_to_json(instance).encode(), nl=False)
