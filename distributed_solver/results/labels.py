"""Short names that tell apart settings of one algorithm, and instances of one name."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

Configuration = tuple[str, str, str | None]  # the algorithm, its settings as JSON, and the digest of a user's source

_SHORT_HASH = 6


def differences(configurations: Iterable[Configuration]) -> dict[Configuration, str]:
    """For each, what sets it apart from the others of its algorithm. Empty where there is no other."""
    by_algorithm: dict[str, dict[Configuration, Mapping[str, Any]]] = defaultdict(dict)
    for configuration in configurations:
        by_algorithm[configuration[0]][configuration] = json.loads(configuration[1] or "{}")
    labels = {}
    for variants in by_algorithm.values():
        first = next(iter(variants.values()))
        varied = {
            name
            for values in variants.values()
            for name in {*values, *first}
            if json.dumps(values.get(name)) != json.dumps(first.get(name))  # to Python, True is 1
        }
        was_edited = len({digest for _, _, digest in variants}) > 1
        for configuration, values in variants.items():
            label = spelt({name: value for name, value in values.items() if name in varied})
            source = f"source #{digest[:_SHORT_HASH]}" if was_edited and (digest := configuration[2]) else ""
            labels[configuration] = ", ".join(filter(None, [label or ("defaults" if varied else ""), source]))
    return labels


def spelt(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={_plain(value)}" for name, value in parameters.items())


def instance_labels(instances: Mapping[str, tuple[str, str | None]]) -> dict[str, str]:
    """From names and objectives by hash. A name that is not unique gets the objective, or the start of the hash."""
    objectives: dict[str, set[str]] = defaultdict(set)
    for name, objective in instances.values():
        objectives[name] |= {objective} if objective else set()
    labels = {
        digest: f"{name} ({spelt(json.loads(objective))})" if objective and len(objectives[name]) > 1 else name
        for digest, (name, objective) in instances.items()
    }
    uses = Counter(labels.values())
    return {digest: name if uses[name] == 1 else f"{name} #{digest[:_SHORT_HASH]}" for digest, name in labels.items()}


def _plain(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")
