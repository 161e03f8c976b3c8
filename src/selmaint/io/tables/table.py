"""A table, with what the reader cannot work out for itself."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import attrs

from selmaint.errors import InputError
from selmaint.io.files import FilePath, is_path
from selmaint.support.values import EMPTY, FrozenMap, instance, one_of, optional, settle, text
from selmaint.support.wording import show


@attrs.frozen
class Table:
    """A table, with options for reading it. Most tables need none, and can be given as they are.

    Attributes:
        source: The path of a CSV, TSV or xlsx file, or an iterable of row mappings.
        columns: The header of a column by field, such as `{"state": "Last survey"}`, where the
            usual spellings do not find it or find two.
        sheet: The worksheet, if more than one has the right columns.
        encoding: The code page of a text file that is not Unicode, such as `"cp1250"`.
        decimal: The decimal mark, `"."` or `","`, if the numbers leave it in doubt.
    """

    source: FilePath | Iterable[Mapping[str, Any]]
    columns: Mapping[str, str] = attrs.field(default=EMPTY, kw_only=True)
    sheet: str | None = attrs.field(default=None, kw_only=True)
    encoding: str | None = attrs.field(default=None, kw_only=True)
    decimal: Literal[".", ","] | None = attrs.field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        settle(
            self,
            source=_source,
            columns=_columns,
            sheet=optional(text),
            encoding=optional(text),
            decimal=optional(one_of(".", ",")),
        )


TableSource: TypeAlias = Table | FilePath | Iterable[Mapping[str, Any]]


def as_table(source: TableSource) -> Table:
    return source if isinstance(source, Table) else Table(source)


def _source(source: Any) -> Any:
    if is_path(source) or (
        isinstance(source, Iterable) and not isinstance(source, Mapping | bytes)
    ):
        return source
    raise InputError(f"found {show(source)}, expected a path, or an iterable of row mappings")


def _columns(columns: Any) -> Mapping[str, str]:
    instance(Mapping, 'headers by field, such as {"state": "Grade"}')(columns)
    return FrozenMap((text(field), text(header)) for field, header in columns.items())
