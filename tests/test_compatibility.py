"""The promises of docs/reference/compatibility.md. Add to the files in data/; never edit them."""

import ast
import inspect
import json

import attrs
import pytest

import selmaint as sm
from selmaint import plots, testing
from selmaint.cli import main
from tests.helpers import ROOT

DATA = ROOT / "tests" / "data"


def signature(function):
    bare = inspect.signature(function)
    parameters = [p.replace(annotation=p.empty) for p in bare.parameters.values()]
    return str(bare.replace(parameters=parameters, return_annotation=bare.empty))


def members(name, cls):
    if issubclass(cls, BaseException):
        yield f"{name} is {', '.join(base.__name__ for base in cls.__bases__)}"
        return
    if cls is not sm.Search:  # only `solve` makes one
        yield f"{name}{signature(cls)}"
    fields = attrs.fields_dict(cls) if attrs.has(cls) else {}
    for member in dir(cls):
        if not member.startswith("_") and member not in fields:
            value = getattr(cls, member)
            yield f"{name}.{member}{signature(value) if callable(value) else ''}"


def surface():
    for module in (sm, plots, testing):
        for export in module.__all__:
            name, value = f"{module.__name__}.{export}", getattr(module, export)
            if inspect.isclass(value):
                yield from members(name, value)
            else:
                yield name + signature(value) if inspect.isfunction(value) else name
    for name, command in main.commands.items():
        yield from (f"$ selmaint {name} {option}" for p in command.params for option in p.opts)


def test_the_public_surface_is_as_pinned():
    assert list(surface()) == (DATA / "surface.txt").read_text().splitlines()


def approximately(data):
    return json.loads(
        json.dumps(data), parse_float=lambda text: pytest.approx(float(text), rel=1e-6)
    )


@pytest.mark.parametrize("name", ["format-1-flat", "format-1-nested"])
def test_format_1_is_read_and_written_as_it_was(name):
    problem = sm.load(DATA / f"{name}.json")
    assert problem.to_dict() == json.loads((DATA / f"{name}.json").read_text())
    saved = json.loads((DATA / f"{name}.result.json").read_text())
    result = sm.solve(problem)
    assert result.to_dict() == approximately(saved) | {"gap": pytest.approx(0, abs=1e-6)}
    for orders in (f"{name}.result.json", f"{name}.orders.csv"):
        assert sm.read_work_orders(problem, DATA / orders) == result.plan.targets


def test_imports_point_one_way():
    layers = ["system", "savings", "objectives", "problem", "optimizers", "planning", "io"]
    layers += ["report", "testing", "cli"]
    upward = [
        (path.name, node.module)
        for at, layer in enumerate(layers)
        for path in (ROOT / "src" / "selmaint" / layer).rglob("*.py")
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.ImportFrom) and f"{node.module}.".split(".")[1] in layers[at + 1 :]
    ]
    assert upward == []
