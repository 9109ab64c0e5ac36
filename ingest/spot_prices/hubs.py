"""One name for each hub. ICE renamed them in April 2014."""

from ingest.tabular.table import key_of

# Spellings that differ only in case, spaces or hyphens need no entry.
_FORMER_NAMES = {
    "ERCOT North 345KV Peak": (),
    "Indiana Hub RT Peak": ("Indiana Rt Peak",),
    "Mid C Peak": ("Mid Columbia Peak",),
    "Nepool MH DA LMP Peak": (),
    "NP15 EZ Gen DA LMP Peak": ("NP15",),
    "Palo Verde Peak": ("Palo Verde",),
    "PJM WH Real Time Peak": (),
    "SP15 EZ Gen DA LMP Peak": ("SP-15 Gen DA LMP Peak",),
}
_BY_KEY = {key_of(name): hub for hub, former in _FORMER_NAMES.items() for name in (hub, *former)}


def hub_name(name: str) -> str:
    """Today's name of the hub. A hub that is not known keeps the name it came with."""
    return _BY_KEY.get(key_of(name), name)
