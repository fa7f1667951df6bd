"""Write a file or a folder atomically, and turn the system's errors into plain messages."""

import errno
import os
import shutil
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bloodnet.errors import BloodnetError, InputError

_BAD_NAME = (
    errno.EEXIST,
    errno.EINVAL,  # on Windows, a name with one of < > : " | ? *
    errno.EISDIR,
    errno.ELOOP,
    errno.ENAMETOOLONG,
    errno.ENOENT,
    errno.ENOTDIR,
)


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn a failure of the system into an InputError (a bad name) or a BloodnetError (anything else)."""
    try:
        yield
    except OSError as error:
        failure = f"Cannot write {path}: {error.strerror or error}."
        if error.errno in _BAD_NAME:
            raise InputError(f"{failure} Choose another place.") from None
        raise BloodnetError(
            f"{failure} Close it if it is open, check the disk and the permissions, or choose another place."
        ) from None


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """Yields a draft to write to, whose content goes to `path` only if all goes well.

    A file that is already there keeps its links, its permissions and its owner.
    """
    with writing_to(path):
        try:
            old = path.stat()
        except FileNotFoundError:
            old = None
        if old and not old.st_mode & 0o222:
            raise PermissionError(errno.EACCES, "it is marked read-only")
        target = Path(os.path.realpath(path))
        with (
            _copied_into(path)
            if old and _must_overwrite_in_place(target, old)
            else _renamed_to(target, old) as draft
        ):
            yield draft


def _must_overwrite_in_place(file: Path, old: os.stat_result) -> bool:
    """Whether renaming a draft over the file would fail, or lose its type, its hard links or its owner."""
    if not stat.S_ISREG(old.st_mode) or old.st_nlink > 1 or not os.access(file.parent, os.W_OK):
        return True
    if sys.platform == "win32" or os.geteuid() == 0:
        return False
    ours = old.st_uid == os.geteuid() and old.st_gid in (os.getegid(), *os.getgroups())
    return not ours and os.access(file, os.W_OK)


@contextmanager
def _renamed_to(file: Path, old: os.stat_result | None) -> Iterator[Path]:
    """Yields a draft that is then renamed to the file, so a reader sees all of the old or all of the new."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = _draft_in(file.parent)
    try:
        if old:
            draft.touch(0o600)
            # Some shared drives keep neither permissions nor owners.
            with suppress(OSError):
                shutil.copystat(file, draft)
                if sys.platform != "win32":
                    os.chown(draft, old.st_uid, old.st_gid)
        yield draft
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _copied_into(file: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        draft = _draft_in(Path(folder))
        yield draft
        file.write_bytes(draft.read_bytes())


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Yields a draft folder, whose files go to `path` only if all goes well. `path` must be new or empty."""
    with writing_to(path):
        target = Path(os.path.realpath(path))
        if target.exists() and any(target.iterdir()):
            raise InputError(f"{path} is not empty. Name a new folder.")
        draft = _draft_in(target if target.exists() else target.parent)
        draft.mkdir(parents=True)
        try:
            yield draft
            target.mkdir(exist_ok=True)
            for file in draft.iterdir():
                shutil.move(file, target)
        finally:
            shutil.rmtree(draft)


def _draft_in(folder: Path) -> Path:
    return folder / f".bloodnet-{uuid.uuid4().hex[:12]}.partial"
