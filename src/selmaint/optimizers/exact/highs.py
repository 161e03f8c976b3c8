"""A quiet HiGHS."""

from typing import Any


def new_highs(**options: Any) -> Any:
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs
