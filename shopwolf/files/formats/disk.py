"""Bytes in and out, with the operating system's failures put into words."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from domain.faults import refusal

MAX_BYTES = 32 * 2**20
STANDARD_INPUT = "-"


def name_of(path: Path) -> str:
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def read_bytes(path: Path, upload: bytes | None = None) -> bytes:
    """With an `upload`, the path only names the file, and the disk is not touched."""
    content = _from_disk(path) if upload is None else upload
    if len(content) > MAX_BYTES:
        raise refusal(name_of(path), f"is larger than the limit of {MAX_BYTES // 2**20} MB")
    return content


def _from_disk(path: Path) -> bytes:
    try:
        if str(path) == STANDARD_INPUT:
            return sys.stdin.buffer.read(MAX_BYTES + 1)
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise refusal(str(path), "there is no such file") from None
    except OSError as error:
        raise refusal(name_of(path), f"cannot be read: {error.strerror}") from None


def list_folder(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.is_dir())
    except OSError as error:
        raise refusal(str(folder), f"cannot be read: {error.strerror}") from None


def write_bytes(path: Path, content: bytes) -> None:
    """All or nothing: a full disk leaves the earlier file as it was."""
    with _writing(path):
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".shopwolf-{os.getpid()}.tmp")
        try:
            draft.write_bytes(content)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def remove(path: Path) -> None:
    with _writing(path):
        path.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise refusal(str(path), f"cannot be written: {error.strerror}") from None
