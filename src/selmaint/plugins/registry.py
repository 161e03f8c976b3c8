"""The registry that finds saving models, objectives and optimizers by name.

Nothing is discovered until a name is first asked for, and only that plug-in is imported.
"""

import inspect
import threading
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Generic, TypeVar

from selmaint.errors import InputError, PluginError, located, warn
from selmaint.plugins.fields import check_class
from selmaint.support.values import text
from selmaint.support.wording import Known, listing, show

Base = TypeVar("Base")

_REGISTRIES: list["Registry[Any]"] = []


class Registry(Generic[Base]):
    """The plug-ins of one entry-point group."""

    def __init__(self, role: str, group: str, base: type[Base]) -> None:
        self.role = role
        self.group = group
        self.base = base
        self._lock = threading.RLock()
        self._points: dict[str, EntryPoint] | None = None
        self._classes: dict[str, type[Base]] = {}
        _REGISTRIES.append(self)

    def _installed(self) -> dict[str, EntryPoint]:
        with self._lock:
            if self._points is not None:
                return self._points
            # Built-ins sort first, so that no other package can take over their names.
            found = sorted(
                entry_points(group=self.group),
                key=lambda p: (not p.value.startswith("selmaint:"), p.value),
            )
            points: dict[str, EntryPoint] = {}
            for point in found:
                points.setdefault(point.name, point)
            self._points = points
        for point in found:
            if point.value != points[point.name].value:
                warn(
                    f"{self.role} {show(point.name)} of {_package(point)} is ignored, because "
                    f"{_package(points[point.name])} has one of that name; rename one of them"
                )
        return points

    def names(self) -> list[str]:
        return sorted({*self._installed(), *self._classes})

    def package(self, name: str) -> str:
        point = self._installed().get(name)
        return _package(point) if point else "(this process)"

    def get(self, name: Any) -> type[Base]:
        if not isinstance(name, str) or name not in self.names():
            known = Known(self.role, self.names())
            near = known.nearest(name) if isinstance(name, str) else None
            advice = f" (did you mean {show(near)}?)" if near else ""
            raise InputError(
                f"unknown {self.role} {show(name)}{advice}; "
                f"the known ones are {listing(known.names, 100)}"
            )
        if name not in self._classes:
            point = self._installed()[name]
            try:
                self._classes[name] = self._vetted(point.load())
            except (Exception, SystemExit) as error:
                raise PluginError(
                    f"{self.role} {show(name)} of {_package(point)} is broken "
                    f"({type(error).__name__}: {error}); repair or uninstall that package"
                ) from error
        return self._classes[name]

    def working(self) -> dict[str, type[Base]]:
        """Every plug-in that loads. The others get a warning."""
        found = {}
        for name in self.names():
            try:
                found[name] = self.get(name)
            except PluginError as error:
                warn(str(error))
        return found

    def add(self, name: str, plugin: type[Base]) -> None:
        point = self._installed().get(name)
        if point and self.name_of(plugin) != name:
            raise InputError(
                f"{self.role} {show(name)} belongs to {_package(point)}; choose another name"
            )
        self._classes[name] = self._vetted(plugin)

    def name_of(self, plugin: type[Base]) -> str | None:
        """The name under which a class is found, if it has one."""
        for name, point in self._installed().items():
            if point.value.endswith(plugin.__name__):
                try:
                    if self.get(name) is plugin:
                        return name
                except PluginError as error:
                    warn(str(error))
        return next((name for name, cls in self._classes.copy().items() if cls is plugin), None)

    def label(self, plugin: Base) -> str:
        """What to call an instance in a result: its name, or else the name of its class."""
        return self.name_of(type(plugin)) or type(plugin).__name__

    def _vetted(self, plugin: Any) -> type[Base]:
        if not (isinstance(plugin, type) and issubclass(plugin, self.base)):
            raise InputError(f"{show(plugin)} is not a subclass of selmaint.{self.base.__name__}")
        if inspect.isabstract(plugin):
            missing = ", ".join(sorted(getattr(plugin, "__abstractmethods__", ())))
            raise InputError(f"{plugin.__name__} must define {missing}")
        check_class(plugin, self.base, named=True)
        return plugin


def stray_groups() -> None:
    """Warn of entry points whose group is nearly one of selmaint's."""
    known = Known("entry-point group", (registry.group for registry in _REGISTRIES))
    for group in sorted(entry_points().groups):
        if group.startswith("selmaint") and group not in known.names:
            for point in entry_points(group=group):
                warn(f"{show(point.name)} of {_package(point)} is in an {known.unknown(group)}")


def register(name: str, plugin: type) -> None:
    """Make a plug-in available by name in this process, without installing a package.

    Registering a name again replaces the class, so a notebook cell can be run twice.

    Args:
        name: What files, `solve` and results call the plug-in.
        plugin: A subclass of `SavingModel`, `Objective` or `Optimizer`.

    Raises:
        InputError: The name belongs to an installed plug-in, or the class is of another kind.
    """
    with located("name"):
        text(name)
    for registry in _REGISTRIES:
        if isinstance(plugin, type) and issubclass(plugin, registry.base):
            return registry.add(name, plugin)
    raise InputError(
        f"found {show(plugin)}, expected a subclass of SavingModel, Objective or Optimizer",
        "plugin",
    )


def _package(point: EntryPoint) -> str:
    return f"{point.dist.name} {point.dist.version}" if point.dist else point.value
