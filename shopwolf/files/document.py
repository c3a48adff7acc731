"""A file's content in the form of the JSON contract, and the way back from a field to its place in the file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from domain.faults import Fault

Record = dict[str, Any]  # a JSON object


@dataclass(frozen=True, slots=True)
class Document:
    """`places` maps field paths such as `orders[3].due` to cells. JSON needs none: there the path is the place."""

    data: dict[str, Any]
    name: str
    places: Mapping[str, str] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()

    def locate(self, fault: Fault) -> Fault:
        """The same fault at its place in the file, or else at the nearest place that encloses it."""
        path = fault.field
        for end in range(len(path), 0, -1):
            if path[end : end + 1] in ("", ".", "[") and (place := self.places.get(path[:end])):
                rest = path[end:].partition(".")[2]
                return Fault(f"{place}: {rest}" if rest else place, fault.message)
        return Fault(f"{self.name}: {path}" if path else self.name, fault.message)
