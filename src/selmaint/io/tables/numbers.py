"""Numbers as people write them: 85%, £1,200.50, 1.200,50 €, 1 200.

A lone mark before three digits, as in 1,200, may be a decimal mark or may group thousands. The
other numbers of its column decide; or else those of the table and the way it is written, if they
do not disagree. Otherwise it is refused.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from selmaint.errors import InputError
from selmaint.io.tables.grid import Cell, Percent
from selmaint.io.tables.sheet import Sheet
from selmaint.io.tables.table import option
from selmaint.support.values import number, probability
from selmaint.support.wording import fold, show

_NUMBER = re.compile(r"([^\d.,]*?) ?([-+]?)([\d.,](?:[\d.,' ]*[\d.,])?)([eE][-+]?\d{1,3})? ?(\D*)")
_CODES = (
    "aud brl cad chf cny czk dkk eur gbp hkd huf inr jpy krw mxn nok nzd pln ron rub sek sgd try "
    "usd zar kr zł kč ft fr lei руб 元 円"
)
_EXAMPLES = {"cost": "1200.50", "time": "1.5", "probability": "0.85 or 85%"}
_PLAIN = "12.5"
_OTHER = {".": ",", ",": "."}


class _Written(NamedTuple):
    sign: str
    digits: str
    exponent: str
    unit: str  # a currency, "%" or nothing


def read_numbers(sheet: Sheet, fields: Sequence[str]) -> list[list[float | None]]:
    """The value in each row of each field; `None` where it is at fault or blank."""
    texts = {f: Counter(cell for cell in sheet.cells[f] if isinstance(cell, str)) for f in fields}
    written = {field: _written(texts[field], _kind(field)) for field in fields}
    votes: dict[str, Counter[str]] = {field: Counter() for field in fields}
    for field, column in written.items():
        for text, each in column.items():
            if shown := _mark(each, _kind(field)):
                votes[field][shown] += texts[field][text]
    everywhere = sum(votes.values(), Counter[str]())
    columns = []
    for field in fields:
        mark: str | None = sheet.table.decimal
        if mark is None and votes[field]:
            mark = votes[field].most_common(1)[0][0]
        elif mark is None:
            hints = {*everywhere, _guess(sheet, field, written)} - {None}
            mark = hints.pop() if len(hints) == 1 else None
        units = Counter[str]()
        for text, each in written[field].items():
            units[each.unit] += texts[field][text] * bool(each.unit)
        usual = units.most_common(1)[0][0] if units else ""
        columns.append(_values(sheet, field, written[field], mark, usual))
    return columns


def _kind(field: str) -> str:
    """How a field's numbers may be written."""
    return "cost" if field == "loss" or field.startswith("uses.") else field


def _written(texts: Iterable[str], kind: str) -> dict[str, _Written]:
    found = {}
    for text in texts:
        plain = unicodedata.normalize("NFKC", text[:100]).replace("−", "-").replace("’", "'")
        match = _NUMBER.fullmatch(" ".join(plain.split()))
        if match and not (match[1] and match[5]):
            unit = match[1] or match[5]
            if not unit or (
                unit == "%" if kind == "probability" else kind == "cost" and _is_currency(unit)
            ):
                found[text] = _Written(match[2], match[3], match[4] or "", unit)
    return found


def _is_currency(unit: str) -> bool:
    if re.fullmatch(r"(US|[ACRS]|AU|CA|NZ|HK)\$", unit):
        return True
    symbol = len(unit) == 1 and unicodedata.category(unit) == "Sc"
    return symbol or fold(unit).rstrip(".") in _CODES.split()


def _mark(written: _Written, field: str) -> str | None:
    """The decimal mark that a number shows to be in use, if it shows one."""
    marks = [c for c in written.digits if c in ".,"]
    if not marks:
        return None
    if marks.count(marks[-1]) > 1:
        return _OTHER[marks[-1]]
    could_group = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", written.digits) and not written.exponent
    return None if could_group and field != "probability" else marks[-1]


def _guess(sheet: Sheet, field: str, table: Mapping[str, dict[str, _Written]]) -> str | None:
    """The decimal mark of a column in which no number shows it."""
    column = table[field].values()
    marks = {c for written in column for c in written.digits if c in ".,"}
    if len(marks) != 1:
        return None
    (mark,) = marks
    if any(written.unit in ("$", "£", "US$") for written in column):
        return "." if "," in (mark, sheet.delimiter) else None
    doubtful = {written.digits for written in column if mark in written.digits}
    bare = {written.digits for written in column} - doubtful
    ends_in_zero = any(digits.endswith("0") for digits in doubtful)
    fixed = all(other and all(mark in w.digits for w in other.values()) for other in table.values())
    if fixed or not ends_in_zero:
        return "." if mark == sheet.usual_mark == "." else None
    # Free decimals would not end in 0, so these are thousands, unless the file suggests otherwise.
    if sheet.usual_mark == mark or any(len(digits) > 3 for digits in bare):
        return "." if mark == "." and field == "time" and not bare else None
    return _OTHER[mark] if bare or (sheet.usual_mark and field == "cost") else None


def _values(
    sheet: Sheet, field: str, written: dict[str, _Written], mark: str | None, usual: str
) -> list[float | None]:
    in_percent = field == "probability" and re.search("%|percent", fold(sheet.header(field)))

    how = option(sheet.kind, "decimal", '"."', "--decimal")

    def read(cell: Cell) -> float:
        own = written.get(cell) if isinstance(cell, str) else None
        unit = own.unit if own else "%" * isinstance(cell, Percent)
        if unit and usual and unit != usual:
            raise InputError(f"found {show(cell)} among amounts in {usual}; use one currency")
        value = _value(cell, own, mark, _kind(field), how)
        if not isinstance(cell, Percent) and (unit == "%" or in_percent):
            value /= 100
        return probability(float(value)) if field == "probability" else number(float(value))

    return sheet.read(field, read)


def _value(cell: Cell, written: _Written | None, mark: str | None, field: str, how: str) -> Decimal:
    if isinstance(cell, int | float) and (field == "probability" or not isinstance(cell, Percent)):
        return Decimal(str(cell))
    if written is None:
        wanted = f"a number with no unit, such as {_EXAMPLES.get(field, _PLAIN)}"
        if field in ("cost", "time") and not re.search(r"\d", str(cell)):
            wanted += "; to offer no such repair, delete the row, or in a grid leave a blank"
        raise InputError(f"found {show(cell)}, expected {wanted}")
    if mark is None and re.search("[.,]", written.digits):
        raise InputError(
            f"{show(cell)} may be {re.sub('[.,]', '', written.digits)} or "
            f"{written.digits.replace(',', '.')}; give the decimal mark with {how}"
        )
    mark = mark or "."
    whole, _, fraction = written.digits.partition(mark)
    groups = rf"\d*|[1-9]\d{{0,2}}(?:([{_OTHER[mark]}' ])\d{{3}}(?:\1\d{{3}})*|(?:,\d\d)+,\d{{3}})"
    if not (re.fullmatch(groups, whole) and re.fullmatch(r"\d*", fraction) and whole + fraction):
        raise InputError(
            f"found {show(cell)}, which is no number where the decimal mark is {show(mark)}; "
            f"write all numbers one way, or give the mark with {how}"
        )
    whole = re.sub(r"\D", "", whole)
    return Decimal(f"{written.sign}0{whole}.{fraction}{written.exponent}")
