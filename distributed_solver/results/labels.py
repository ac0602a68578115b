"""Short names for the contenders and the days of a store. No two of either get the same one."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any, NamedTuple, TypeVar

_SHORT_HASH = 6


class ContenderFacts(NamedTuple):
    """These columns of `LAST_ATTEMPTS`, from a contender's first run."""

    algorithm: str
    label: str | None
    algorithm_source: str | None
    algorithm_digest: str | None
    settings: str
    version: str


class DayFacts(NamedTuple):
    """These columns of `LAST_ATTEMPTS`, from a day's first run."""

    instance: str
    source: str | None
    objective: str | None
    variant: str | None


class Name(NamedTuple):
    """`details` holds only what sets it apart from the others with this `title`, and may be empty."""

    title: str
    details: str

    def __str__(self) -> str:
        return f"{self.title} ({self.details})" if self.details else self.title


Facts = TypeVar("Facts", ContenderFacts, DayFacts)


def contender_names(contenders: Mapping[str, ContenderFacts]) -> dict[str, Name]:
    """By `contender_id`. The title is the label or the algorithm, with its folder where two files share a name."""
    titles: dict[str, str] = {}
    for group in _grouped(contenders, lambda key: contenders[key].label or contenders[key].algorithm):
        folders = _telling_folders({key: one.algorithm_source for key, one in group.items() if not one.label})
        titles |= {key: one.label or folders[key] + one.algorithm for key, one in group.items()}
    names = {}
    for group in _grouped(contenders, titles.__getitem__):
        settings = _differences({key: one.settings for key, one in group.items()})
        for key, one in group.items():
            details = [settings[key]]
            if any(other.version != one.version for other in group.values()):
                details.append(f"version {one.version}")
            if any(other.algorithm_digest != one.algorithm_digest for other in group.values()):
                details.append(
                    f"code #{one.algorithm_digest[-_SHORT_HASH:]}" if one.algorithm_digest else one.algorithm
                )
            names[key] = Name(titles[key], ", ".join(filter(None, details)))
    return _distinct(names)


def day_names(days: Mapping[str, DayFacts]) -> dict[str, Name]:
    """By `instance_id`. The title is the day's name, with its folder where two files give the same."""
    names = {}
    for group in _grouped(days, lambda key: days[key].instance):
        folders = _telling_folders({key: day.source for key, day in group.items()})
        has_objectives = len({day.objective for day in group.values() if day.objective}) > 1
        for key, day in group.items():
            details = (spelt(json.loads(text)) for text in (day.variant, has_objectives and day.objective) if text)
            names[key] = Name(folders[key] + day.instance, ", ".join(details))
    return _distinct(names)


def spelt(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={_plain(value)}" for name, value in parameters.items())


def _plain(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _grouped(facts: Mapping[str, Facts], title_of: Callable[[str], str]) -> Iterable[dict[str, Facts]]:
    groups: dict[str, dict[str, Facts]] = defaultdict(dict)
    for key, one in facts.items():
        groups[title_of(key)][key] = one
    return groups.values()


def _differences(settings: Mapping[str, str]) -> dict[str, str]:
    """Of each JSON object, the entries in which not all agree, or "defaults" if it has none of those."""
    objects = {key: json.loads(text or "{}") for key, text in settings.items()}
    names = {name for values in objects.values() for name in values}
    # They are compared as JSON, since to Python True is 1.
    varied = {name for name in names if len({json.dumps(values.get(name)) for values in objects.values()}) > 1}
    return {
        key: spelt({name: value for name, value in values.items() if name in varied}) or ("defaults" if varied else "")
        for key, values in objects.items()
    }


def _telling_folders(files: Mapping[str, str | None]) -> dict[str, str]:
    """The fewest last folders of each path that tell them apart, as a prefix such as `ours/`."""
    # A Windows path splits at either kind of slash.
    folders: dict[str, Sequence[str]] = {key: PureWindowsPath(file or "").parts[1:-1] for key, file in files.items()}
    distinct, depth = set(filter(None, folders.values())), 0
    while len({folder[::-1][:depth] for folder in distinct}) < len(distinct):
        depth += 1
    return {key: "".join(f"{part}/" for part in folder[-depth:]) if depth else "" for key, folder in folders.items()}


def _distinct(names: Mapping[str, Name]) -> dict[str, Name]:
    """What still reads the same gets the start of its hash."""
    uses = Counter(map(str, names.values()))
    return {
        key: name if uses[str(name)] == 1 else name._replace(details=f"{name.details} #{key[:_SHORT_HASH]}".lstrip())
        for key, name in names.items()
    }
