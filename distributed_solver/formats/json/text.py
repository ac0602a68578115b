"""JSON read strictly, with exact decimals, and written with a line for each item of a list."""

import json
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ...problem.errors import Faults, InputError
from ...problem.text import quoted
from ...problem.values import described

_LONGEST_NUMBER = 1000


class _Repeats(dict[str, Any]):
    """An object in which some keys came twice. Only a walk from the top can say where it lies."""

    repeated: list[str]


def parse_object(text: str) -> dict[str, Any]:
    if not text.strip():
        raise InputError("the file is empty")
    spoilt = []

    def build(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) == len(pairs):
            return members
        spoilt.append(repeats := _Repeats(members))
        repeats.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
        return repeats

    try:
        document = json.loads(text, parse_float=_decimal, parse_constant=Decimal, object_pairs_hook=build)
        if spoilt:
            faults = Faults()
            _find_repeats(document, "", faults)
            faults.raise_any()
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {_cause(error)}") from error
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError("the JSON holds a number that is too large to read") from None
    if not isinstance(document, dict):
        raise InputError(f"the JSON must be an object in braces, not {described(document)}")
    return document


def _decimal(text: str) -> Decimal:
    if len(text) > _LONGEST_NUMBER:
        raise ValueError(text)
    return Decimal(text)


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not rest:
        return "the file ends too early"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if rest[0] in "]}" and before.endswith(","):
        return f"remove the comma before {rest[0]}"
    if rest[0] in "'\u2018\u2019\u201c\u201d\u201e":
        return 'text goes in plain double quotes (")'
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}, near {quoted(rest[:20].splitlines()[0])}"


def _find_repeats(node: object, place: str, faults: Faults) -> None:
    if isinstance(node, _Repeats):
        for key in node.repeated:
            faults.add(place, f"the key {quoted(key)} is repeated")
    if isinstance(node, dict):
        for key, member in node.items():
            _find_repeats(member, f"{place}.{quoted(key)[1:-1]}".removeprefix("."), faults)
    elif isinstance(node, list):
        for index, item in enumerate(node):
            _find_repeats(item, f"{place}[{index}]", faults)


def dump_object(document: Mapping[str, Any]) -> str:
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def member(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]"
        return dump(value)

    return "{\n" + ",\n".join(f" {dump(key)}: {member(value)}" for key, value in document.items()) + "\n}\n"
