"""Runs the `sh` and `python` blocks of a page, with shorter budgets. CONTRIBUTING.md has the rules for writing them."""

import functools
import inspect
import re
import runpy
import shlex
import subprocess
import sys
import textwrap
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import distributed_solver
from distributed_solver.cli import main

NOT_RUN = "# Not run by the tests: "
SECONDS = {"solve": 0.3, "replan": 0.3, "bound": 0.5, "batch": 0.05}
MOST_SEEDS = MOST_DAYS = 2

# These reach other machines, leave servers running, install something or take minutes.
_NEVER_RUN = re.compile(
    r"(?:^|[|&;(]) *(?:\w+=\S* +)*(?:ray|ssh|scp|aws|curl|wget|docker|kubectl|sbatch|srun|git|pip|make)\s"
    r"|-m +(?:benchmarks|pip)\b|\bray\.init\b|--address|address=|RAY_ADDRESS|s3://",
    re.M,
)
_QUOTED_OR_COMMENT = re.compile(r"""'[^']*'|"[^"$`]*"|(?<!\S)#.*""")


class Block(NamedTuple):
    language: str
    code: str
    line: int


def blocks_of(page):
    text = page.read_text("utf-8")
    return [
        Block(found[2], textwrap.dedent(found[3]), text.count("\n", 0, found.start(3)) + 1)
        for found in re.finditer(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", text, re.M | re.S)
    ]


def run_page(page):
    """In the current folder. The Python blocks of a page share their names, as the cells of a notebook do."""
    names = {"__name__": "__main__"}
    with short_budgets():
        for block in blocks_of(page):
            if block.language not in ("sh", "python") or block.code.startswith(NOT_RUN):
                continue
            place = f"{page.name}:{block.line}"
            assert not _NEVER_RUN.search(block.code), f"{place}: begin this block with '{NOT_RUN}REASON'"
            if block.language == "sh":
                _run_shell(block.code, place)
            else:
                if file := re.match(r"# (\w+\.py)\n", block.code):
                    Path(file[1]).write_text(block.code, "utf-8")
                exec(compile("\n" * (block.line - 1) + block.code, page, "exec"), names)


def _run_shell(code, place):
    """Starting Python takes longer than most examples, so a block that needs no shell runs in this process."""
    commands = _plain_commands(code)
    if commands is None:
        python = shlex.quote(sys.executable)
        ours = f'distributed-solver() {{ {python} {shlex.quote(__file__)} "$@"; }}; python() {{ {python} "$@"; }}'
        assert subprocess.run(["bash", "-eo", "pipefail", "-c", f"{ours}\n{code}"]).returncode == 0, place
    for words, expected in commands or ():
        assert _exit_code(words) == expected, f"{place}: {shlex.join(words)}"


def _plain_commands(code):
    """The words and expected exit code of each command, or None if one of them needs a shell."""
    commands = []
    for line in re.findall(r"""(?:(?<!\S)#.*|'[^']*'|"[^"]*"|.)+""", code.replace("\\\n", " ")):
        if re.search(r"""[|&;<>()$`*?'"]""", _QUOTED_OR_COMMENT.sub("", line)):
            return None
        if words := shlex.split(line, comments=True):
            expected = re.search(r"#.*exits with (\d+)", line)
            commands.append((words, int(expected[1]) if expected else 0))
    return None if any(words[0] in ("cd", "export") or "=" in words[0] for words, _ in commands) else commands


def _exit_code(words):
    try:
        if words[0] == "distributed-solver":
            main(words[1:], "distributed-solver")
        elif words[0] == "python" and words[1].endswith(".py"):
            with patch("sys.argv", words[1:]), patch("sys.path", [str(Path(words[1]).resolve().parent), *sys.path]):
                runpy.run_path(words[1], run_name="__main__")
        else:
            return subprocess.run([sys.executable, *words[1:]] if words[0] == "python" else words).returncode
    except SystemExit as end:
        return end.code or 0
    return 0


@contextmanager
def short_budgets():
    """Shortens what the commands that search, and the functions behind them, are asked to do."""
    with ExitStack() as patches:
        for name, seconds in SECONDS.items():
            command = import_module(f"distributed_solver.cli.{name}").command
            patches.enter_context(patch.object(command, "callback", _shortened(command.callback, seconds)))
            function = _shortened(getattr(distributed_solver, name), seconds)
            patches.enter_context(patch.dict(vars(distributed_solver), {name: function}))
        yield


def _shortened(function, seconds):
    @functools.wraps(function)
    def call(*arguments, **options):
        options |= dict(zip(inspect.signature(function).parameters, arguments, strict=False))
        if options.get("iterations") is None:
            options["time_limit"] = _shorter(options.get("time_limit"), seconds)
        if "seeds" in options:
            options["seeds"] = _first_seeds(options["seeds"])
        if isinstance(options.get("instances"), list):
            options["instances"] = options["instances"][:MOST_DAYS]
        if "paths" in options:
            options["paths"] = tuple(day for path in options["paths"] for day in _first_days(path))
        return function(**options | {"workers": 1})

    return call


def _shorter(limit, seconds):
    if isinstance(limit, str) and limit.endswith("/truck"):
        return f"{min(float(limit.removesuffix('/truck')), seconds / 20)}/truck"
    return min(float(limit or seconds), seconds)


def _first_seeds(seeds):
    if str(seeds).isdecimal():
        return type(seeds)(min(int(seeds), MOST_SEEDS))
    if span := re.fullmatch(r"(\d+)-(\d+)", str(seeds)):
        return f"{span[1]}-{min(int(span[2]), int(span[1]) + MOST_SEEDS - 1)}"
    return seeds[:MOST_SEEDS] if isinstance(seeds, range | list) else seeds


def _first_days(path):
    return list(map(str, sorted(Path(path).glob("*.json"))[:MOST_DAYS])) or [path]


if __name__ == "__main__":
    with short_budgets():
        main(prog_name="distributed-solver")
