"""The parts of a workbook, and what its sheets share."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring

from selmaint.errors import InputError, SelmaintError, needs_extra
from selmaint.io.files import MOST_BYTES, TOO_LARGE
from selmaint.io.tables.workbook.cells import Reader, decoded, reader_of

_EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59)}  # built-in formats that vary with the language


class Tab(NamedTuple):
    title: str
    part: str
    visible: bool


@contextmanager
def readable(name: str) -> Iterator[None]:
    try:
        yield
    except SelmaintError:
        raise
    except Exception as error:  # a damaged archive or part can fail in many ways
        raise InputError(
            f"is not a readable xlsx workbook ({type(error).__name__}); "
            "save it again as xlsx or CSV",
            name,
        ) from error


def text_in(item: Element) -> str:
    """That of a string, whole or in runs, without its phonetic hints."""
    runs = (
        run if run.tag.endswith("}t") else run.find("{*}t") for run in item if run.tag[-3:] != "rPh"
    )
    return decoded("".join(run.text or "" for run in runs if run is not None))


class Book:
    """Tags are matched in any namespace, since a strict workbook has its own.

    Attributes:
        stale: Whether it asks to be calculated when opened, as a program's output does.
        calculated: Whether it shows that a spreadsheet program has calculated it.
    """

    def __init__(self, content: bytes, name: str) -> None:
        with needs_extra("excel", "reading a workbook"):
            from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

        self.name, self._archive = name, zipfile.ZipFile(BytesIO(content))
        if sum(member.file_size for member in self._archive.infolist()) > MOST_BYTES:
            raise InputError(f"{TOO_LARGE} once unpacked; split it", name)
        self._names = {part.lower().replace("\\", "/"): part for part in self._archive.namelist()}
        if "content.xml" in self._names or "xl/workbook.bin" in self._names:
            raise InputError("is an ods or xlsb workbook; save it as xlsx or CSV", name)
        main = dict(self._related("").values())["officeDocument"]
        book, related = fromstring(self.part(main)), self._related(main)
        self._parts = dict(related.values())
        self.tabs = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = related[next(v for k, v in sheet.items() if k.endswith("}id"))]
            if kind == "worksheet":
                visible = sheet.get("state", "visible") == "visible"
                self.tabs.append(Tab(decoded(sheet.get("name", "")), part, visible))

        def is_set(tag: str, key: str) -> bool:
            return any(each.get(key) in ("1", "true") for each in book.iterfind("{*}" + tag))

        self._epoch = MAC_EPOCH if is_set("workbookPr", "date1904") else WINDOWS_EPOCH
        self.stale = is_set("calcPr", "fullCalcOnLoad")
        about = self.part("docprops/app.xml") if "docprops/app.xml" in self._names else b""
        self.calculated = "calcChain" in self._parts or b"Office/" in about

    def part(self, name: str) -> bytes:
        """A part as UTF-8. No workbook declares entities, which could expand without end."""
        content = self._archive.read(self._names[name.lower()])
        if b"\0" in content[:4]:
            content = re.sub(r"^<\?xml.*?\?>", "", content.decode("utf-16")).encode()
        if b"<!DOCTYPE" in content or b"\0" in content[:4]:
            raise ValueError("a document type")
        return content

    def _related(self, source: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the name of each part that a part refers to."""
        folder, file = posixpath.split(source)
        found = {}
        for each in fromstring(self.part(posixpath.join(folder, "_rels", f"{file}.rels"))):
            target = posixpath.normpath(posixpath.join("/", folder, each.attrib["Target"]))
            found[each.attrib["Id"]] = each.attrib["Type"].rpartition("/")[2], target.lstrip("/")
        return found

    @cached_property
    def strings(self) -> list[str]:
        part = self._parts.get("sharedStrings")
        return list(map(text_in, fromstring(self.part(part)).iterfind("{*}si"))) if part else []

    @cached_property
    def readers(self) -> dict[str | None, Reader]:
        """By style, how to read a number."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        shapes = dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd") | BUILTIN_FORMATS
        styles = fromstring(self.part(self._parts["styles"]) if "styles" in self._parts else "<a/>")
        for each in styles.iterfind("{*}numFmts/{*}numFmt"):
            shapes[int(each.attrib["numFmtId"])] = each.get("formatCode", "General")
        used = [int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")] or [
            0
        ]
        readers = {n: reader_of(shapes.get(n, "General"), self._epoch) for n in set(used)}
        return {None: readers[used[0]], **{str(at): readers[n] for at, n in enumerate(used)}}
