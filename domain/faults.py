"""Bad input: where it is and what is wrong with it."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice


@dataclass(frozen=True, slots=True)
class Fault:
    """`field` is a path such as `orders[3].due`, or a place in a file."""

    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message

    def may_follow_from(self, other: "Fault") -> bool:
        """Whether this fault could be a mere effect of the other: one lies within the other, or both count pieces."""
        mine, theirs = (fault.field.replace("batches", "quantity").replace("[", ".") + "." for fault in (self, other))
        return mine.startswith(theirs) or theirs.startswith(mine)


class InputError(ValueError):
    """Input was refused. `faults` holds everything that is wrong with it."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(dict.fromkeys(faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class FaultCollector:
    """Collects the faults of one input, so that they are all reported together."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def fault(self, field: str, message: str) -> None:
        self.faults.append(Fault(field, message))

    def hint(self, word: str, known: Iterable[str]) -> str:
        """A suggestion for the first faults; for thousands they would take too long."""
        return suggestion(word, known) if len(self.faults) < 20 else ""

    def known(self, field: str, kind: str, name: str | None, known: Iterable[str]) -> bool:
        """Whether a name, if there is one, is among those of its kind. If not, that is a fault."""
        if name is not None and name not in known:
            self.fault(field, f"there is no {kind} '{name}'{self.hint(name, known)}")
            return False
        return True

    def finish(self) -> None:
        if self.faults:
            raise InputError(self.faults)


def refusal(field: str, message: str) -> InputError:
    return InputError([Fault(field, message)])


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known word, if one is near. Case and width do not count."""
    folded, words = _folded(word), list(islice(known, 20_000))
    near = [each for each in words if _folded(each) == folded]
    if not near:
        # Likeness is slow to measure, so it is measured for the first words only.
        first = {_folded(each): each for each in reversed(words[:200])}
        near = [first[each] for each in get_close_matches(folded[:60], first, n=1, cutoff=0.6)]
    return f"; did you mean '{near[0]}'?" if near else ""


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word).casefold()
