"""JSON and TOML text as plain data, and plain data as JSON."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from selmaint.errors import Faults, InputError
from selmaint.io.charsets import decode_text
from selmaint.support.wording import show
from selmaint.system.blocks import TOO_DEEP

_BATCH = 20_000  # records
_dump = json.JSONEncoder(allow_nan=False).encode


def parse_document(content: bytes, name: str, faults: Faults) -> Any:
    """The data in a file, whose content tells its format. Repeated keys are added to `faults`."""
    text = decode_text(content, name, "save it as UTF-8").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("is empty; `selmaint example paper-1` prints a file to start from", name)
    try:
        if re.match(r'\s*(\{|\[\s*([{\]\d"]|\[\s*\d)|/[/*])', text):
            return _json(text, faults)
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(TOO_DEEP, name) from None
    except json.JSONDecodeError as error:
        reason = f"{error.msg.removesuffix(' at').lower()}"
        raise _syntax(name, "JSON", reason, text, error.lineno, error.colno) from None
    except tomllib.TOMLDecodeError as error:
        reason, _, where = str(error).rpartition(" (at ")
        if re.match("Cannot (overwrite|declare)|Duplicate", reason):
            reason = "this key is given twice"
        line, column = map(int, re.findall(r"\d+", where) or (text.rstrip().count("\n") + 1, 1))
        raise _syntax(name, "TOML", reason[:1].lower() + reason[1:], text, line, column) from None
    except ValueError:
        raise InputError("holds a number with thousands of digits; shorten it", name) from None


def _syntax(name: str, kind: str, reason: str, text: str, line: int, column: int) -> InputError:
    near = text.split("\n")[line - 1][max(0, column - 40) : column + 35].strip()
    remedy = "correct the text there"
    if re.search("[“”‘’]", near):
        remedy = "use straight quotes"
    elif "\xa0" in near:
        remedy = "replace the non-breaking spaces with plain ones"
    elif kind == "TOML" and re.search(r"\b(null|None)\b", near):
        remedy = 'TOML has no null, so write "-" for a repair that is not offered'
    elif kind == "TOML" and line == 1 and "=" not in near and re.search("[,;\t]", near):
        remedy = "if this is a table, name it in a problem file, which `selmaint init` can write"
    place = f"{name}, line {line}, column {column}"
    return InputError(f"not valid {kind} ({reason}) near {show(near)}; {remedy}", place)


def _json(text: str, faults: Faults) -> Any:
    keys = 0

    def count(made: dict[str, Any]) -> dict[str, Any]:
        nonlocal keys
        keys += len(made)
        return made

    data = json.loads(text, object_hook=count)
    # Every key is followed by a colon, so only with colons to spare can one have been lost.
    if keys < text.count(":") and keys < sum(1 for _ in re.finditer(r'"\s*:', text)):
        _report_repeats(text, faults)
    return data


def _report_repeats(text: str, faults: Faults) -> None:
    repeats: dict[int, tuple[Any, list[str]]] = {}

    def build(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        made = dict(pairs)
        if len(made) < len(pairs):
            uses = Counter(key for key, _ in pairs)
            repeats[id(made)] = made, [key for key in made if uses[key] > 1]
        return made

    def report(value: Any, place: str) -> None:
        if isinstance(value, list):
            for at, item in enumerate(value):
                report(item, f"{place}[{at}]")
        elif isinstance(value, dict):
            for key in repeats.get(id(value), (None, []))[1]:
                faults.add(place, f"key {show(key)} is given twice; keep one")
            for key, item in value.items():
                report(item, f"{place}.{key}".lstrip("."))

    data = json.loads(text, object_pairs_hook=build)
    if repeats:
        report(data, "")


def to_json(data: Mapping[str, Any]) -> str:
    """JSON with a line for each action, component or type, which reads and compares well."""
    pieces = ["{"]
    for at, (key, value) in enumerate(data.items()):
        pieces += ",\n  " if at else "\n  ", _dump(key), ": ", *_block(value)
    return "".join([*pieces, "\n}\n"])


def _block(value: Any) -> list[str]:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        first, *rest = (_lines(value[at : at + _BATCH]) for at in range(0, len(value), _BATCH))
        return ["[", first.removeprefix(","), *rest, "\n  ]"]
    if isinstance(value, dict) and value and all(isinstance(v, dict) for v in value.values()):
        lines = (f"{_dump(key)}: {_dump(item)}" for key, item in value.items())
        return ["{\n    ", ",\n    ".join(lines), "\n  }"]
    return [_dump(value)]


def _lines(records: Sequence[Any]) -> str:
    """A comma and a line for each. Where they have the same keys, columns are much quicker."""
    keys = set().union(*records) if set(map(type, records)) == {dict} else ()
    if not keys or set(map(len, records)) != {len(keys)}:
        return "".join(f",\n    {_dump(record)}" for record in records)
    width = 2 * len(keys) + 1
    pieces = ["}"] * (width * len(records))
    for at, key in enumerate(records[0]):
        before = ", " if at else ",\n    {"
        pieces[2 * at :: width] = [f"{before}{_dump(key)}: "] * len(records)
        pieces[2 * at + 1 :: width] = _column([record[key] for record in records])
    return "".join(pieces)


def _column(values: list[Any]) -> Iterable[str]:
    kinds = set(map(type, values))
    if kinds == {str}:
        return map(json.encoder.encode_basestring_ascii, values)
    if kinds in ({int}, {float}):  # they often repeat, and are slow to spell
        distinct = list(set(values))
        spelt = dict(zip(distinct, _dump(distinct)[1:-1].split(", "), strict=True))
        return map(spelt.__getitem__, values)
    return map(_dump, values)
