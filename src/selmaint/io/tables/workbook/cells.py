"""What a workbook's cell means, given its type and its number format."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import partial

from selmaint.io.tables.grid import Cell, Odd, Percent, Shown, cell_of, trim

UNCALCULATED = Odd(
    "", "holds a formula with no saved value; open the workbook in a spreadsheet program and save"
)
MERGED = Odd("", "is merged with the cell on its left; unmerge them, and fill in each")

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_PADDING = re.compile(r'("[^"]*"|\\.)|[_*].')  # room for a character, or a run of it
_LITERAL = r'"[^"]*"|\\.|[- ]'
_PLAIN = re.compile(rf"((?:{_LITERAL})*)(0+(?:\.(0+))?)((?:{_LITERAL})*)")

Reader = Callable[[float], Cell]


def decoded(text: str) -> str:
    """Text with its escapes, such as _x000D_, undone, and with plain line ends."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return trim(text.replace("\r\n", "\n").replace("\r", "\n"))


def escaped(text: str) -> str:
    """Text that `decoded` gives back, although it may look like an escape."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def reader_of(shape: str, epoch: datetime) -> Reader:
    """How to read the numbers that have a format."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format

    shape = _PADDING.sub(lambda match: match[1] or "", shape)
    if is_date_format(shape):
        return partial(_date, epoch, bool(is_timedelta_format(shape)))
    if "%" in re.sub(rf"{_LITERAL}|\[[^\]]*\]", "", shape).split(";")[0]:
        return Percent
    return partial(_shown, match) if (match := _PLAIN.fullmatch(shape)) else _number


def _number(value: float) -> Cell:
    return int(value) if value % 1 == 0 else value


def _date(epoch: datetime, lasting: bool, value: float) -> Cell:
    from openpyxl.utils.datetime import from_excel

    try:
        return cell_of(from_excel(value, epoch, timedelta=lasting))
    except (OverflowError, ValueError):
        return Odd(str(value), "is shown as a date, but is none; give it a number's format")


def _shown(shape: re.Match[str], value: float) -> Cell:
    digits = f"{value:0{len(shape[2])}.{len(shape[3] or '')}f}"
    if float(digits) != value:
        return _number(value)
    shown = Shown(value)
    shown.text = re.sub(r'["\\]', "", f"{shape[1]}{digits}{shape[4]}").strip()
    return shown
