"""One name for each hub. ICE renamed them in April 2014, and at times before."""

import re

from ingest.tabular.table import key_of

# Spellings that differ only in case, spaces, hyphens or a closing "Hub" or "Peak" need no entry.
_FORMER_NAMES = {
    "ERCOT North 345KV Peak": (),
    "Indiana Hub RT Peak": ("Indiana Rt", "Indiana"),
    "Mid C Peak": ("Mid Columbia",),
    "Nepool MH DA LMP Peak": ("Nepool", "Nepool Mass"),
    "NP15 EZ Gen DA LMP Peak": ("NP15",),
    "Palo Verde Peak": (),
    "PJM WH Real Time Peak": ("PJM West",),
    "SP15 EZ Gen DA LMP Peak": ("SP-15 Gen DA LMP", "SP15"),
}
HUBS = tuple(_FORMER_NAMES)


def _stem(name: str) -> str:
    return re.sub("(hub)?(peak)?$", "", key_of(name))


_BY_STEM = {_stem(name): hub for hub, former in _FORMER_NAMES.items() for name in (hub, *former)}


def hub_name(name: str) -> str:
    """Today's name of the hub. A hub that is not known keeps the name it came with."""
    return _BY_STEM.get(_stem(name), name)
