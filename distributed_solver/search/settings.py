"""The parameters that users can set."""

from .chain import Chain, Parameter

_COMMON = {
    "exact_below": Parameter(20, 0, 1e6, "days with fewer trucks are searched in the exact stage alone"),
    "heat": Parameter(1, 0.01, 100, "scales every temperature"),
}
PARAMETERS = {"auto": _COMMON, "sa": _COMMON, "tabu": _COMMON}


def settings_of(chain: Chain) -> dict[str, float]:
    return {name: parameter.default for name, parameter in PARAMETERS[chain.algorithm].items()} | dict(chain.parameters)
