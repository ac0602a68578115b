"""The parameters that users can set."""

from .chain import Chain, Parameter

_COMMON = {
    "exact_below": Parameter(20, 0, 1e6, "days with fewer trucks are searched in the exact stage alone"),
    "heat": Parameter(1, 0.01, 100, "scales every temperature, and divides the length of candidate lists"),
}
_TABU = {
    "tenure": Parameter(5, 0, 1000, "for up to how many more steps than 2 a move may not be taken back"),
    "wear": Parameter(0.1, 0, 100, "how strongly the search avoids moves that it has often made"),
}
# `auto` anneals throughout: tabu search in any one stage measured worse (docs/search.md).
PARAMETERS = {"auto": _COMMON, "sa": _COMMON, "tabu": _COMMON | _TABU}


def settings_of(chain: Chain) -> dict[str, float]:
    return {name: parameter.default for name, parameter in PARAMETERS[chain.algorithm].items()} | dict(chain.parameters)
