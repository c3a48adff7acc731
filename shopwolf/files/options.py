"""What the user tells us about a file that the file cannot say itself."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """Each is needed only for a file that leaves the point open; the reader then asks for it by name."""

    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None


NO_OPTIONS = ReadOptions()
