"""Which method's setting a name means."""

import difflib

from ultradian.errors import UsageError, listed, quoted
from ultradian.options import options_of
from ultradian.rules.methods import METHODS


def _rule_names(method: str) -> dict[str, str]:
    specs = options_of(type(METHODS[method].defaults))
    return {name: name for name in specs} | {s.alias: n for n, s in specs.items() if s.alias}


def find_rule(key: str, current_method: str, general: list[str]) -> tuple[str, str]:
    """`general` names the settings that belong to no method, for the error."""
    method, _, name = key.rpartition(".")
    method = method or current_method
    if method not in METHODS:
        raise UsageError(f"{quoted(method)} in {quoted(key)} is no method. Use {listed(METHODS)}.")
    if name in (names := _rule_names(method)):
        return method, names[name]
    own = list(options_of(type(METHODS[method].defaults)))
    if name in general:
        hint = f" Give {name} without a method, and in a file above the first [method] line."
    elif owners := [other for other in METHODS if name in _rule_names(other)]:
        hint = f" It belongs to {listed(owners)}."
    else:
        hint = "".join(
            f" Did you mean {n}?" for n in difflib.get_close_matches(name, own + general, 1)
        )
    raise UsageError(
        f"{quoted(name)} is not a setting of {method}.{hint} "
        f"Settings of {method}: {listed(own)}. General settings: {listed(general, 99)}."
    )
