"""One schedule as a picture or a page."""

from html import escape
from pathlib import Path

from ..formats.atomic import write_atomically
from ..planning.review import Outlook
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..problem.past import as_of
from ..problem.rules import require_valid
from ..problem.schedule import Schedule
from ..problem.text import printable
from .chart import chart_of
from .wording import verdict_on

PICTURE_SUFFIXES = (".html", ".png", ".svg")


def plot(instance: Instance, schedule: Schedule, output: str | Path, *, trust_bound: bool = False) -> None:
    """Draw a schedule by dock and door to `output`: a .png, a .svg, or an interactive .html that works offline.

    A schedule that breaks a rule is refused with `InputError`.

    Args:
        instance: The day.
        schedule: A valid schedule for it.
        output: The file to write. Its suffix names the format.
        trust_bound: Show `schedule.lower_bound` as proven, as it is if it comes straight from `solve` or `bound`.
            Otherwise the bound is counted afresh, and a higher one is labelled as a claim.
    """
    draw(instance, schedule, output, trust_bound=trust_bound)


def draw(
    instance: Instance, schedule: Schedule, output: str | Path, outlook: Outlook | None = None, *, trust_bound: bool
) -> None:
    """As `plot`, and with how the plan holds up under delays."""
    kind = picture_kind(output)
    instance = _checked_day(instance, schedule)
    chart = chart_of(instance, schedule, outlook)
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


def _checked_day(instance: Instance, schedule: Schedule) -> Instance:
    require_valid(instance, schedule, "drawn")
    return as_of(instance, schedule)
