"""Filling the report's template."""

from base64 import b64encode
from collections import Counter
from collections.abc import Mapping, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from .. import __version__
from ..pictures import style
from ..problem.text import counted
from . import runs, significance
from .caveats import caveats
from .experiment import Experiment
from .figures import Figures
from .table import Table

MOST_ROWS_SHOWN = 2000  # a browser is slow to lay out more, and the downloads have them all
MOST_EMBEDDED = 1_500_000  # letters of one table's CSV and LaTeX


def page(
    experiment: Experiment,
    comparisons: Sequence[significance.Comparison],
    tables: Mapping[str, Table],
    figures: Figures,
    where: str | None,
    target: float,
) -> str:
    templates = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(counted=counted, label=style.label, data_address=_data_address)
    return templates.get_template("report.html").render(
        experiment=experiment,
        caveats=caveats(experiment, comparisons),
        tables=tables,
        figures=figures,
        references=Counter(case.kind for case in experiment.cases),
        earlier_attempts=sum(run.earlier_attempts for run in experiment.runs.rows),
        where=where,
        target=target,
        runs=runs,
        most_rows=MOST_ROWS_SHOWN,
        most_embedded=MOST_EMBEDDED,
        significance=significance,
        style=style,
        version=__version__,
    )


def _data_address(text: str, media_type: str) -> str:
    return f"data:{media_type};charset=utf-8;base64,{b64encode(text.encode()).decode()}"
