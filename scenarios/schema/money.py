"""The `[money]` table: what a passenger's hour is worth, so that costs can be shown in money."""

import re

from pydantic import field_validator

from railhorizon.scenarios.schema.settings import Settings

_AMOUNT = r"(?P<amount>[0-9]{1,9}(?:[.,][0-9]{1,2})?)"  # three digits after a comma or a point could be thousands
_CURRENCY = r"(?P<currency>(?:[^\W\d_]|[$\u00a2-\u00a5\u20a0-\u20c0]){1,8}\.?)"
_FORMS = re.compile(rf"{_AMOUNT}\s*{_CURRENCY}"), re.compile(rf"{_CURRENCY}\s*{_AMOUNT}")


def amount_and_currency(text: str) -> tuple[float, str]:
    found = next(filter(None, (form.fullmatch(text.strip()) for form in _FORMS)), None)
    if not found or not (amount := float(found["amount"].replace(",", "."))):
        raise ValueError(f'expected an amount above 0 with its currency, such as "12.50 EUR", got {text!r:.40}')
    return amount, found["currency"]


class Money(Settings):
    """Costs are shown in money at this rate. The stored tables keep their points."""

    passenger_hour: str | None = None
    """An hour of a passenger's lateness is worth this much, such as `"12.50 EUR"`."""

    @field_validator("passenger_hour", mode="before")
    @classmethod
    def _has_a_currency(cls, given: object) -> object:
        if given is not None:
            amount_and_currency(str(given))
        return given
