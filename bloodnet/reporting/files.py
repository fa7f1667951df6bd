"""Write a file or a folder whole or not at all, and say plainly why not."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bloodnet.errors import BloodnetError, InputError


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileExistsError, FileNotFoundError, IsADirectoryError, NotADirectoryError) as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    except OSError as error:
        raise BloodnetError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Close it if it is open, check the disk and the permissions, or choose another place."
        ) from None


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` only if all goes well."""
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = _partial(path)
        try:
            yield partial
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    with writing_to(path):
        if path.exists() and any(path.iterdir()):
            raise InputError(f"{path} is not empty. Name a new folder.")
        partial = _partial(path.resolve())
        partial.mkdir(parents=True)
        try:
            yield partial
            path.mkdir(exist_ok=True)
            for file in partial.iterdir():
                shutil.move(file, path)
        finally:
            shutil.rmtree(partial)


def _partial(path: Path) -> Path:
    return path.parent / f".bloodnet-{os.getpid()}.partial"
