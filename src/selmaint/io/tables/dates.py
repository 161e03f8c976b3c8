"""Dates as people write them. A column is read as a whole, since one date may settle the order."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from selmaint.errors import InputError
from selmaint.io.tables.grid import Cell, Dated, text_of
from selmaint.io.tables.table import DATE_ORDERS
from selmaint.support.wording import fold, show

_EPOCH = datetime(1970, 1, 1)
_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(
    r"[ t,]+(\d{1,2}):(\d\d)(?::(\d\d))?[.,\d]* ?([ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?$"
)
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")


def plain_number(cell: Cell) -> float | None:
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None
    return float(cell) if isinstance(cell, int | float) else None


def date_reader(cells: Iterable[Cell], order: str | None, how: str) -> Callable[[Cell], float]:
    """What reads each cell of a column as days since 1970. `how` is the way to give the order."""
    texts = {text_of(cell) for cell in cells if isinstance(cell, str | int | Dated)} - {""}
    readings = {text: _readings(text) for text in texts}
    orders = [order] if order else list(DATE_ORDERS)
    counts = {each: sum(each in found for found in readings.values()) for each in orders}
    fitting = [each for each in orders if counts[each] == max(counts.values())]

    def read(cell: Cell) -> float:
        found = readings.get(text_of(cell), {})
        days = {found[each] for each in fitting if each in found}
        if not found:
            raise InputError(f"found {show(text_of(cell))}, expected a date, such as 2024-03-15")
        if len(days) > 1:
            raise InputError(
                f"{show(cell)} may have the day or the month first; "
                f'say which with {how}, or "month-first"'
            )
        if not days or (len(fitting) > 1 and len(found) == 1):
            raise InputError(
                f"{show(cell)} is {next(iter(found))}, unlike others; write all dates one way"
            )
        return days.pop()

    return read


def _readings(text: str) -> dict[str, float]:
    """The days that a text stands for, under each order in which it is a date."""
    if _ISO.fullmatch(text):  # the usual case, and much the quickest
        with suppress(ValueError):
            return dict.fromkeys(DATE_ORDERS, float((datetime.fromisoformat(text) - _EPOCH).days))
    text, hours = fold(text[:60]), 0.0
    if clock := _TIME.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        text, hours = text[: clock.start()], hour + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    digits, words = [p for p in parts if p.isdecimal()], [p for p in parts if not p.isdecimal()]
    if words:
        named = [
            n
            for n, name in enumerate(_MONTHS.split(), 1)
            if len(words[0]) > 2 and name.startswith(words[0])
        ]
        digits = ["1", *digits] if len(digits) == 1 and len(digits[0]) == 4 else digits
        if len(words) > 1 or not named or len(digits) != 2:
            return {}
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        tried = [(year, str(named[0]), day)] * 2
    elif len(digits) == 1 and len(text) == 8:
        tried = [(text[:4], text[4:6], text[6:])] * 2
    elif len(digits) == 2 and 4 in map(len, digits) and not _NUMBER.fullmatch(text):
        year, month = sorted(digits, key=len, reverse=True)
        tried = [(year, month, "1")] * 2
    elif len(digits) == 3:
        a, b, c = digits
        tried = [(a, b, c)] * 2 if len(a) == 4 else [(c, b, a), (c, a, b)]
    else:
        return {}
    found = {}
    for order, (year, month, day) in zip(DATE_ORDERS, tried, strict=True):
        century = {4: 0, 2: 2000 if int(year) < 50 else 1900}.get(len(year))
        try:
            when = datetime(int(year) + century, int(month), int(day))  # type: ignore[operator]
        except (ValueError, TypeError, OverflowError):
            continue
        found[order] = (when - _EPOCH) / timedelta(days=1) + hours / 24
    return found
