from pathlib import Path

import click

HELP = """Make a seeded instance, which always has a valid schedule.

\b
FAMILY is one of:
  open      every dock handles every product
  zoned     each dock handles some products
  single    one dock
  roomy     zoned, with unlimited floors
  tight     zoned, with one truckload of floor for each door
  unequal   zoned, with different numbers of doors
  matrix    zoned, with a travel time for each pair of docks
  bulk      zoned, with thousands of units on a truck
  few       three products
  planted   built from a schedule that is known to be optimal
  shift     a real day: due times, breaks, shared doors, stock and a surplus
  ontime    a shift on which no truck need be late, with lateness as its cost
  replan    a shift a third of the way in, with delays and a broken door
  corners   4 or 5 trucks, with every rule and term mixed at random
  table1-01 to table1-10, the sizes in the paper's Table 1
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
