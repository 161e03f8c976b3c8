"""Grids from an xlsx workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from itertools import repeat
from typing import Any

from selmaint.errors import InputError, SelmaintError, needs_extra
from selmaint.io.files import MOST_BYTES, TOO_LARGE
from selmaint.io.tables.grid import Cell, Grid, Odd, Percent, Row, Shown, cell_of
from selmaint.support.values import is_number
from selmaint.support.wording import Known, fold, show

_LITERAL = r'"[^"]*"|\\.|[- ]'  # text within a number format
_UNCALCULATED = Odd(
    "", "holds a formula with no saved value; open the workbook in a spreadsheet program and save"
)


def workbook_grids(content: bytes, name: str, wanted: str | None) -> dict[str, Grid]:
    """The wanted sheet, or else every visible one, by title."""
    with needs_extra("excel", "reading a workbook"):
        import defusedxml  # noqa: F401 (openpyxl uses it against entity expansion if it is there)
        from openpyxl import load_workbook

    with _readable(name):
        with zipfile.ZipFile(BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise InputError(f"{TOO_LARGE} once unpacked; split it", name)
            sheets = [part for part in archive.namelist() if "sheet" in part]
            has_formulas = any(re.search(rb"[<:]f[ >]", archive.read(part)) for part in sheets)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like
            values = load_workbook(BytesIO(content), read_only=True, data_only=True)
            formulas = load_workbook(BytesIO(content), read_only=True) if has_formulas else None
    chosen = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        chosen = [sheet for sheet in values.worksheets if fold(sheet.title) == fold(wanted)]
        if not chosen:
            raise InputError(Known("sheet", values.sheetnames).unknown(wanted), name)
    grids = {}
    for sheet in chosen:
        place = f"{name}, sheet {show(sheet.title)}" if len(values.worksheets) > 1 else name
        grids[sheet.title] = Grid(place, _rows(sheet, formulas and formulas[sheet.title], name))
    return grids


@contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except SelmaintError:
        raise
    except Exception as error:  # openpyxl lets out whatever its parsers raise
        raise InputError(
            f"is not a readable xlsx workbook ({type(error).__name__}); "
            "save it again as xlsx or CSV",
            name,
        ) from error


def _rows(sheet: Any, formulas: Any, name: str) -> Iterator[Row]:
    with _readable(name):
        # The size that a sheet declares may be too small, and rows beyond it would be lost.
        for each in filter(None, (sheet, formulas)):
            each.reset_dimensions()
        written = formulas.iter_rows() if formulas else repeat(())
        for number, (cells, sources) in enumerate(zip(sheet.iter_rows(), written, strict=False), 1):
            row = list(map(_cell, cells))
            for at, source in enumerate(sources):
                if source.data_type == "f" and cells[at].data_type == "n" and row[at] == "":
                    row[at] = _UNCALCULATED
            yield number, row


def _cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Odd(str(value), f"holds the error {value}; correct its formula")
    if is_number(value) and (shape := cell.number_format or "General") != "General":
        if "%" in re.sub(_LITERAL, "", shape):
            return Percent(value)
        if match := re.fullmatch(rf"((?:{_LITERAL})*)(0+(?:\.(0+))?)((?:{_LITERAL})*)", shape):
            digits = f"{value:0{len(match[2])}.{len(match[3] or '')}f}"
            if float(digits) == value:
                shown = Shown(value)
                shown.text = re.sub(r'["\\]', "", f"{match[1]}{digits}{match[4]}").strip()
                return shown
    return cell_of(value)
