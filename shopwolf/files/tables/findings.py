"""What reading a spreadsheet turns up besides its data."""

from dataclasses import dataclass, field
from typing import Any

from domain.faults import Fault, InputError
from shopwolf.files.document import Document


@dataclass(slots=True)
class Findings:
    """Gathered to the end, so that the planner hears of every fault at once."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)
    refused_cells: set[str] = field(default_factory=set)

    def refuse(self, place: str, message: str) -> None:
        self.refused_cells.add(place)
        self.faults.append(Fault(place, message))

    def has_refused(self, place: str) -> bool:
        """Whether a cell is empty because what it held was refused."""
        return place in self.refused_cells

    def warn(self, place: str, message: str) -> None:
        self.warnings.append(f"{place}: {message}")

    def document(self, data: dict[str, Any], name: str) -> Document:
        if self.faults:
            raise InputError(self.faults)
        return Document(data, name, self.places, tuple(dict.fromkeys(self.warnings)))
