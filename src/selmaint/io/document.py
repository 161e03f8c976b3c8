"""JSON and TOML text as plain data, and plain data as JSON."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any

from selmaint.errors import Faults, InputError
from selmaint.io.charsets import decode_text
from selmaint.support.wording import show
from selmaint.system.blocks import TOO_DEEP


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
    dump = json.JSONEncoder(allow_nan=False).encode

    def block(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(_records(value, dump)) + "\n  ]"
        if isinstance(value, dict) and value and all(isinstance(v, dict) for v in value.values()):
            lines = (f"{dump(key)}: {dump(item)}" for key, item in value.items())
            return "{\n    " + ",\n    ".join(lines) + "\n  }"
        return dump(value)

    return "{\n" + ",\n".join(f"  {dump(k)}: {block(v)}" for k, v in data.items()) + "\n}\n"


def _records(records: Sequence[Any], dump: Callable[[Any], str]) -> Iterable[str]:
    """Each as JSON. If they have the same keys, it is much quicker to go column by column."""
    keys = list(records[0])
    if not keys or set(map(type, records)) != {dict} or len(set(map(tuple, records))) > 1:
        return map(dump, records)
    line = ", ".join(f"{dump(key).replace('%', '%%')}: %s" for key in keys)
    columns = (_column(list(map(itemgetter(key), records)), dump) for key in keys)
    return map(f"{{{line}}}".__mod__, zip(*columns, strict=True))


def _column(values: list[Any], dump: Callable[[Any], str]) -> Iterable[str]:
    kinds = set(map(type, values))
    if kinds == {str}:
        return map(json.encoder.encode_basestring_ascii, values)
    if kinds in ({int}, {float}):  # they often repeat, and are slow to spell
        distinct = list(set(values))
        spelt = dict(zip(distinct, dump(distinct)[1:-1].split(", "), strict=True))
        return map(spelt.__getitem__, values)
    return map(dump, values)
