"""JSON Schemas of format 1. They check shape; what needs arithmetic is left to the reader."""

from typing import Any

from selmaint.io.decode.keys import FORMAT
from selmaint.problem.limits import FLOORS
from selmaint.savings.base import SCOPES
from selmaint.system.component import MOST_COMPONENTS
from selmaint.system.states import MOST_STATES

Schema = dict[str, Any]

_TEXT = {"type": "string"}
_NAME = {"type": ["string", "integer"], "minLength": 1}
_STATE = {"type": ["string", "number"], "description": "A name from `states`, or else 0 to K."}
_AMOUNT = {"type": "number", "minimum": 0}
_PROBABILITY = {**_AMOUNT, "maximum": 1}
_OFFER = {"anyOf": [_AMOUNT, {"enum": [None, "-"]}]}


def _object(required: Schema, optional: Schema | None = None, *, closed: bool = True) -> Schema:
    properties = required | (optional or {})
    shape = {"type": "object", "properties": properties, "required": list(required)}
    return shape | {"additionalProperties": False} if closed else shape


def _list(items: Schema, least: int = 0, most: int | None = None) -> Schema:
    return {"type": "array", "items": items, "minItems": least} | (
        {"maxItems": most} if most else {}
    )


def _by_name(values: Schema) -> Schema:
    return {"type": "object", "additionalProperties": values}


def _nullable(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "null"}]}


def _matrix(entries: Schema) -> Schema:
    return _list(_list(entries, 2, MOST_STATES), 2, MOST_STATES)


def _with_built_ins(
    common: Schema, key: str, built_ins: dict[str, Schema], shared: Schema
) -> Schema:
    """A built-in's parameters are checked, and a plug-in may have any."""
    cases = [
        {
            "if": _object({key: {"const": name}}, closed=False),
            "then": _object({key: _TEXT, **parameters}, shared),
        }
        for name, parameters in built_ins.items()
    ]
    return common | {"allOf": cases}


def _saving() -> Schema:
    def by_type(value: Schema) -> Schema:
        matrix = _matrix({"anyOf": [value, {"enum": [None, "-"]}]})
        return {"anyOf": [value, _by_name({"anyOf": [value, matrix]})]}

    beta = {"beta": by_type(_PROBABILITY)}
    setup = {"setup": _AMOUNT, "setup_scope": {"enum": list(SCOPES)}}
    models = {
        "independent": {},
        "proposed": {"coefficient": by_type(_PROBABILITY)},
        "log-linear": beta,
        "plateau": beta | {"plateau": by_type(_AMOUNT)},
        "exponential": beta | {"upturn": by_type(_AMOUNT)},
    }
    named = _with_built_ins(_object({"model": _TEXT}, setup, closed=False), "model", models, setup)
    return {"anyOf": [named, _object({}, setup)]}


def _problem() -> Schema:
    block, saving = {"$ref": "#/$defs/block"}, {"$ref": "#/$defs/saving"}
    objectives = {"max-reliability": {"level": _STATE}, "min-cost": {}, "min-time": {}}
    component = _object(
        {"id": _NAME, "type": _NAME, "state": _STATE},
        {
            "subsystem": _NAME,
            "at_least": _nullable(_STATE),
            "at_most": _nullable(_STATE),
            "extra": _by_name(_TEXT),
            "size": _nullable({"type": "number", "exclusiveMinimum": 0}),
            "criticality": _nullable(_AMOUNT),
            "site": _nullable(_NAME),
        },
    )
    matrices = {
        "transition": _matrix(_AMOUNT),
        "cost": _matrix(_OFFER),
        "time": _nullable(_matrix(_OFFER)),
    }
    by_state = _nullable(_list(_AMOUNT, 2, MOST_STATES))
    rule = {
        "need": _nullable({"type": "integer", "minimum": 1}),
        "demand": _nullable({"anyOf": [_AMOUNT, _by_name(_AMOUNT)]}),
    }
    limit = _nullable(_AMOUNT)
    problem = _object(
        {
            "format": {"const": FORMAT},
            "objective": _with_built_ins(
                _object({"name": _TEXT}, closed=False), "name", objectives, {}
            ),
        },
        {
            "$schema": _TEXT,
            "name": _TEXT,
            "states": _list(_STATE, 2, MOST_STATES) | {"uniqueItems": True},
            "state_order": {"enum": ["worst-first", "best-first"]},
            "types": _by_name(_object({}, matrices | {"capacity": by_state, "loss": by_state})),
            "components": _list(component, 1, MOST_COMPONENTS),
            "structure": block,
            "subsystems": _by_name(_object({}, rule)),
            "savings": _object({}, {"cost": saving, "time": saving}),
            "limits": _object(
                {},
                dict.fromkeys(("cost", "time", "expected_loss"), limit)
                | dict.fromkeys(FLOORS, _by_name(_PROBABILITY)),
            ),
            "loss": by_state,
            "sites": _by_name(_object({"loss": _list(_AMOUNT, 2, MOST_STATES)})),
        },
    )
    blocks = [_object({"series": _list(block, 1)}), _object({"parallel": _list(block, 1)}, rule)]
    return problem | {
        "description": "`types` and `components` may be left out only where tables replace them.",
        "$defs": {"block": {"anyOf": [_NAME, *blocks]}, "saving": _saving()},
    }


def _figures(amount: Schema) -> Schema:
    names = dict.fromkeys(("component", "type", "subsystem"), _TEXT)
    action = names | {"from": _STATE, "to": _STATE, "cost": _AMOUNT, "time": _AMOUNT}
    return {
        "cost": amount,
        "time": amount,
        "reliability": _by_name(_PROBABILITY),
        "actions": _list(_object(action, {"extra": _by_name(_TEXT), "site": _TEXT})),
    }


def _later_figures(amount: Schema) -> Schema:
    """These are always written, but files from before they were added lack them."""
    site = {"reliability": _by_name(_PROBABILITY), "cost": _AMOUNT, "expected_loss": _AMOUNT}
    return {
        "expected_loss": amount,
        "condition": _by_name(_PROBABILITY),
        "sites": _by_name(_object(site)),
    }


def _result() -> Schema:
    value = {"type": ["number", "null"]}
    return _object(
        {
            "format": {"const": FORMAT},
            "status": {"enum": ["optimal", "feasible", "infeasible", "unknown"]},
            "optimizer": _TEXT,
            "objective": _object({"name": _TEXT, "value": value, "bound": value}),
            "gap": _nullable(_AMOUNT),
            "message": _TEXT,
            **_figures(_nullable(_AMOUNT)),
        },
        _later_figures(_nullable(_AMOUNT)),
    )


def _plan() -> Schema:
    verdict = {"feasible": {"type": "boolean"}, "violations": _list(_TEXT)}
    return _object(
        {"format": {"const": FORMAT}, **verdict, **_figures(_AMOUNT)}, _later_figures(_AMOUNT)
    )


SCHEMAS = {"problem": _problem, "result": _result, "plan": _plan}


def schema(kind: str) -> Schema:
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"A selmaint {kind}, format {FORMAT}",
        **SCHEMAS[kind](),
    }
