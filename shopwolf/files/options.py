"""What the user tells us about a file that the file cannot say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """Each is needed only for a file that leaves the point open; the reader then asks for it by name."""

    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # from another program's name for a column to ours

    def with_columns(self, columns: Mapping[str, str]) -> Self:
        """With the column names that a shop keeps. Those that are already here win."""
        return replace(self, columns={**columns, **self.columns})


NO_OPTIONS = ReadOptions()
