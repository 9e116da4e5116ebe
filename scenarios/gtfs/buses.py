"""Buses that a feed codes as trains, known by their names."""

import re

# A word for a bus, or the abbreviation for a rail replacement in German, Polish or Czech.
_BUS = r"(?:auto|snel|stop|shuttle|rail|ersatz|schnell|ic)?b[uú]s(?:s|es|sen)?|autocar|coach|sev|zka|nad(?=\W*(?:\d|$))"
# `Bus Station` is a place.
_BUS_NAME = re.compile(
    rf"(?<![^\W\d_])(?:{_BUS})(?![^\W\d_])(?!\W*(?:station|stn|termin|interchange|depot|stop|cent|garage))",
    re.IGNORECASE,
)
_REPLACEMENT = re.compile(
    r"rail\W*replacement|replacement\W*(?:bus|coach|service)|bus\W*(?:bridge|replacement|substitution)|shuttle\W*bus"
    r"|ersatz(?:verkehr|bus)|(?-i:\b(?:SEV|ZKA)\b)|vervangend\W*(?:bus)?vervoer|treinvervangend"
    r"|(?:bus|car)\W*de\W*(?:remplacement|substitution)|(?:bus|servizio)\W*sostitutiv|servicio\W*alternativo"
    r"|ersättningsbuss|buss\W*for\W*tog|togbus|pótlóbusz|zastępcza|náhradní\W*(?:autobus|doprava)",
    re.IGNORECASE,
)


def names_a_bus(name: str) -> bool:
    """For a short name, such as `Bus 40` or `RE3 SEV`."""
    return bool(_BUS_NAME.search(name)) or tells_of_a_replacement(name)


def tells_of_a_replacement(text: str) -> bool:
    """For a long name or a headsign, in which the word `bus` alone may be part of a place."""
    return bool(_REPLACEMENT.search(text))
