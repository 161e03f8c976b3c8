"""A fit as plain data, and as text for whoever reviews it."""

from collections.abc import Iterator
from typing import Any

import attrs

from selmaint.io.decode.keys import FORMAT
from selmaint.io.summary import text_table
from selmaint.support.values import thaw
from selmaint.support.wording import counted, printable
from selmaint.system.matrices import mirrored
from selmaint.wear.fit import Fit, TypeFit


def encode_fit(fit: Fit) -> dict[str, Any]:
    def ordered(key: str, value: Any) -> Any:
        if fit.state_order == "worst-first" or not isinstance(value, tuple):
            return thaw(value)
        return thaw(value[::-1] if key == "life" else mirrored(value))

    types = {
        name: {key: ordered(key, value) for key, value in attrs.asdict(own, recurse=False).items()}
        for name, own in fit.types.items()
    }
    return {"format": FORMAT, "types": types} | (
        {"unfitted": dict(fit.unfitted)} if fit.unfitted else {}
    )


def fit_summary(fit: Fit) -> str:
    parts = [part for name, own in fit.types.items() for part in _type_summary(fit, name, own)]
    lines = [*(f"Not fitted: {why}." for why in fit.unfitted.values()), *fit.notes]
    return "\n\n".join(filter(None, [*parts, "\n".join(map(printable, lines))]))


def _type_summary(fit: Fit, name: str, own: TypeFit) -> Iterator[str]:
    yield (
        f"{printable(name)}: {counted(own.pairs, 'pair')} of inspections used, and "
        f"{own.improved:,} "
        f"left out as repairs. Log likelihood {own.log_likelihood:.2f}."
    )
    down, states = range(len(fit.states) - 1, -1, -1), fit.states
    rows = [
        (
            *(states[a], states[b], f"{own.rates[a][b]:.4g}"),
            f"{own.low[a][b]:.4g} to {own.high[a][b]:.4g}",
            f"{own.life[a]:.3g}" if b == a - 1 and own.life[a] else "",
        )
        for a in down
        for b in down
        if own.high[a][b]
    ]
    life = f"Mean life ({fit.unit})" if fit.unit else "Mean life"
    yield text_table(("From", "To", "Rate", "95% limits", life), rows, words=2)
    counts = [
        (
            states[a],
            *(f"{own.observed[a][b]:,.0f} ({own.expected[a][b]:,.1f})" * (b <= a) for b in down),
        )
        for a in down[:-1]
    ]
    yield text_table(("Observed (expected)", *(f"to {states[b]}" for b in down)), counts)
