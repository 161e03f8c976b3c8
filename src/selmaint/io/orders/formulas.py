"""The apostrophe that keeps a spreadsheet from running a CSV cell as a formula."""

import re

# Text that already begins with apostrophes gets one more, so that the guard can be undone.
_RISKY = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def guarded(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
