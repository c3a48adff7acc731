"""Bytes in and out, with the operating system's failures put into words."""

import sys
from pathlib import Path

from domain.faults import refusal

MAX_BYTES = 32 * 2**20
STANDARD_INPUT = "-"


def name_of(path: Path) -> str:
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def read_bytes(path: Path) -> bytes:
    try:
        if str(path) == STANDARD_INPUT:
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with path.open("rb") as file:
                content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise refusal(str(path), "there is no such file") from None
    except OSError as error:
        raise refusal(name_of(path), f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise refusal(name_of(path), f"is larger than the limit of {MAX_BYTES // 2**20} MB")
    return content
