"""The columns that each table has, and the headers that people give them."""

import re
from collections.abc import Mapping, Sequence

import attrs

from selmaint.errors import Faults
from selmaint.support.wording import Known, fold, listing

_STATE = "state, condition, grade, condition grade"


def _each(pattern: str, words: str) -> str:
    return ", ".join(pattern.format(word) for word in words.split(", "))


SPELLINGS = {
    "id": "id, asset, component, tag, tag number, asset tag, assetnum, "
    + ", ".join(
        _each(f"{{}} {end}", "asset, component, equipment")
        for end in ("id", "number", "no", "code", "ref")
    ),
    "type": "type, " + _each("{} type", "asset, component, equipment") + ", asset class",
    "state": f"{_STATE}, condition score, condition rating, {_each('current {}', _STATE)}",
    "subsystem": "subsystem, system, subsystem name, system name, subsystem id, system id",
    "at_least": f"at least, {_each('min {}', _STATE)}, {_each('minimum {}', _STATE)}",
    "at_most": f"at most, {_each('max {}', _STATE)}, {_each('maximum {}', _STATE)}",
    "from": f"from, {_each('from {}', _STATE)}, {_each('{} from', _STATE)}",
    "to": f"to, target, {_each('to {}', _STATE)}, {_each('{} to', _STATE)}, "
    + _each("target {}", _STATE),
    "cost": "cost, repair cost, unit cost, price",
    "time": "time, repair time, duration, hours",
    "probability": "probability, prob, p, chance, likelihood, transition probability",
}


def header_key(header: str) -> str:
    """A header without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", fold(header[:200]))


_FIELD_OF = {header_key(h): field for field, known in SPELLINGS.items() for h in known.split(", ")}


@attrs.frozen
class Columns:
    """The fields of one kind of table."""

    table: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    named: tuple[str, ...] = ()  # read only from a column that the user names
    filled: tuple[str, ...] = ()  # optional, but with no blanks if they are there

    @property
    def fields(self) -> tuple[str, ...]:
        return self.required + self.optional + self.named

    def candidates(self, headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, list[int]]:
        """For each field, the positions of the headers that may mean it."""
        found: dict[str, list[int]] = {}
        for field, wanted in chosen.items():
            exact = [at for at, header in enumerate(headers) if header == wanted]
            if same := exact or [at for at, h in enumerate(headers) if fold(h) == fold(wanted)]:
                found[field] = same
        taken = {at for positions in found.values() for at in positions}
        for at, header in enumerate(headers):
            meant = _FIELD_OF.get(header_key(header), "") if header else ""
            if meant in self.fields and meant not in chosen and at not in taken:
                found.setdefault(meant, []).append(at)
        return found

    def positions(
        self, headers: Sequence[str], chosen: Mapping[str, str], place: str
    ) -> dict[str, int]:
        """The position of each field's column."""
        faults, found = Faults(), self.candidates(headers, chosen)
        named = [header for header in headers if header]
        for field in self.fields:
            how = f'--column {self.table}.{field}=HEADER, or Table(columns={{"{field}": ...}})'
            if len(found.get(field, ())) > 1:
                rivals = listing([headers[at] for at in found[field]])
                alike = len({headers[at] for at in found[field]}) == 1
                remedy = "rename one" if alike else f"choose with {how}"
                faults.add(place, f"{rivals} could each be the {field} column; {remedy}")
            elif field in chosen and field not in found:
                faults.add(place, Known("header", named).unknown(chosen[field]))
            elif field in self.required and field not in found:
                message = (
                    f"no {field} column among {listing(named)}; add one, or name it with {how}"
                )
                faults.add(place, message)
        faults.raise_any()
        return {field: at for field, (at,) in found.items()}

    def resembled(self, header: str) -> str | None:
        """The optional field of which a header may be a misspelling."""
        near = Known("field", map(header_key, self.optional)).nearest(header_key(header))
        return _FIELD_OF[near] if near and abs(len(near) - len(header_key(header))) < 2 else None


AMOUNTS = ("size", "criticality")
_BOUNDS, _NAMED = ("at_least", "at_most"), (*AMOUNTS, "site")
SEPARATE_COMPONENTS = Columns("components", ("id", "type", "state"), _BOUNDS, _NAMED, _NAMED)
PLACED_COMPONENTS = attrs.evolve(SEPARATE_COMPONENTS, optional=("subsystem", *_BOUNDS))
COMPONENTS = attrs.evolve(SEPARATE_COMPONENTS, required=("id", "type", "state", "subsystem"))
REPAIRS = Columns("repairs", ("type", "from", "to", "cost"), ("time",), filled=("time",))
TRANSITIONS = Columns("transitions", ("type", "from", "to", "probability"))
WORK_ORDERS = Columns("plan", ("id", "to"), ("from",))
