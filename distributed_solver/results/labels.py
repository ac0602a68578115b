"""Short names that tell apart settings of one algorithm, and instances of one name."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

Contender = tuple[str, str]  # algorithm and parameters


def differences(contenders: Iterable[Contender]) -> dict[Contender, str]:
    """For each, the parameters in which its algorithm's settings differ. Empty where there is only one setting."""
    settings: dict[str, dict[str, Mapping[str, Any]]] = defaultdict(dict)
    for algorithm, parameters in contenders:
        settings[algorithm][parameters] = json.loads(parameters or "{}")
    labels = {}
    for algorithm, variants in settings.items():
        first = next(iter(variants.values()))
        varied = {
            name for values in variants.values() for name in {*values, *first} if values.get(name) != first.get(name)
        }
        for parameters, values in variants.items():
            label = spelt({name: value for name, value in values.items() if name in varied})
            labels[algorithm, parameters] = label or ("defaults" if varied else "")
    return labels


def spelt(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={_plain(value)}" for name, value in parameters.items())


def instance_labels(names: Mapping[str, str]) -> dict[str, str]:
    """By hash: the name, with the start of the hash where another instance has that name too."""
    uses = Counter(names.values())
    return {digest: name if uses[name] == 1 else f"{name} #{digest[:6]}" for digest, name in names.items()}


def _plain(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")
