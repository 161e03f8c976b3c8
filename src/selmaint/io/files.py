"""Bytes from and to the disk."""

import os
import shutil
import uuid
from pathlib import Path
from typing import Any, BinaryIO

from selmaint.errors import InputError
from selmaint.support.wording import Known, printable, show

MOST_BYTES = 256 * 2**20
TOO_LARGE = f"is larger than the limit of {MOST_BYTES // 2**20} MB"

FilePath = str | os.PathLike[str]


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def path_name(path: Any) -> str:
    """What messages call a file."""
    if not is_path(path) or not os.fspath(path):
        raise InputError(f"found {show(path)}, expected the path of a file")
    if "\n" in os.fsdecode(path) or os.fsdecode(path).startswith('{"'):
        raise InputError(f"found {show(path)}, expected the path of a file and not its text")
    return printable(os.fsdecode(path))


def read_bytes(path: FilePath) -> bytes:
    name = path_name(path)
    try:
        if Path(path).stat().st_size > MOST_BYTES:
            raise InputError(f"{TOO_LARGE}; split it", name)
        with Path(path).open("rb") as file:
            return read_stream(file, name)
    except FileNotFoundError:
        near = Known("file", _neighbours(Path(path))).nearest(Path(path).name)
        advice = f"did you mean {show(near)}?" if near else "check the path"
        raise InputError(f"there is no such file; {advice}", name) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({_reason(error)}); check the path", name) from None


def read_stream(stream: BinaryIO, name: str) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(1 << 22):
        pieces.append(piece)
        size += len(piece)
        if size > MOST_BYTES:
            raise InputError(f"{TOO_LARGE}; split it", name)
    return b"".join(pieces)


def check_writable(path: FilePath) -> None:
    """Refuse a path that plainly cannot be written, before any long work is done for it."""
    name = path_name(path)
    if os.path.isdir(path):  # noqa: PTH112 (unlike Path.is_dir, it never raises)
        raise InputError("is a folder; name a file", name)
    if not os.path.isdir(Path(path).parent):  # noqa: PTH112
        raise InputError("its folder does not exist; create it first", name)


def write_bytes(path: FilePath, content: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the earlier one whole."""
    check_writable(path)
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(content)  # a pipe or a device, which must not be replaced
        else:
            _replace(Path(path).resolve(), content)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot be written ({_reason(error)}), and is left as it was; "
            "close it in other programs, or choose another path",
            path_name(path),
        ) from None


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _neighbours(path: Path) -> list[str]:
    try:
        return [other.name for other in path.parent.iterdir()]
    except OSError:
        return []


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
