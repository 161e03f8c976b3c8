"""The apostrophe that keeps a spreadsheet from running a CSV cell as a formula."""

import re

# Text that already begins with apostrophes gets one more, so that the guard can be undone.
_RISKY = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")
_NEGATIVE = re.compile(r"-([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")  # is no formula


def guarded(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) and not _NEGATIVE.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
