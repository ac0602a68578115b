"""One schedule as a picture or a page."""

from html import escape
from pathlib import Path

from ..formats.atomic import write_atomically
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..problem.past import as_of
from ..problem.rules import check
from ..problem.schedule import Schedule
from ..problem.text import printable
from .chart import chart_of
from .wording import verdict_on

PICTURE_SUFFIXES = (".html", ".png", ".svg")


def plot(instance: Instance, schedule: Schedule, output: str | Path, *, trust_bound: bool = False) -> None:
    """Draw a schedule by dock and door to `output`: a .png, a .svg, or an interactive .html that works offline.

    A schedule that breaks a rule is refused with `InputError`. The bound marked as proven is counted afresh, and a
    higher `schedule.lower_bound` is labelled as a claim. Pass `trust_bound=True` for a schedule that comes straight
    from `solve` or `bound`, which have proven it.
    """
    kind = picture_kind(output)
    instance = _checked_day(instance, schedule)
    chart = chart_of(instance, schedule)
    verdict = verdict_on(instance, schedule, trust_bound=trust_bound)
    if kind == "html":
        from .page import page

        write_atomically(output, page(chart, verdict).encode())
    else:
        from .image import image

        write_atomically(output, image(chart, verdict, kind))


def notebook_html(instance: Instance, schedule: Schedule) -> str:
    """The page of a solver's own schedule, in a frame that keeps its style and script apart from the notebook's."""
    from .page import page

    instance = _checked_day(instance, schedule)
    content = page(chart_of(instance, schedule), verdict_on(instance, schedule, trust_bound=True))
    return (
        f'<iframe title="Door plan" sandbox="allow-scripts allow-modals" srcdoc="{escape(content)}" '
        'style="width: 100%; height: 720px; border: 0"></iframe>'
    )


def picture_kind(output: str | Path) -> str:
    suffix = Path(output).suffix.lower()
    if suffix not in PICTURE_SUFFIXES:
        raise InputError(f"{printable(output)}: a picture's name must end in one of {', '.join(PICTURE_SUFFIXES)}")
    return suffix[1:]


def require_drawable(instance: Instance, schedule: Schedule) -> None:
    if not schedule.visits:
        raise InputError("the schedule has no visits, so there is nothing to draw")
    if broken := check(instance, schedule):
        others = f" (and {len(broken) - 1:,} more, which `check` lists)" if broken[1:] else ""
        raise InputError(f"an invalid schedule is not drawn: {broken[0]}{others}")


def _checked_day(instance: Instance, schedule: Schedule) -> Instance:
    require_drawable(instance, schedule)
    return as_of(instance, schedule)
