"""Write an output folder's files whole or not at all, and lock it between those who share it."""

import errno
import os
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from ultradian.errors import FileAccessError, UltradianError
from ultradian.read.find.walk import OUTPUT_MARKER
from ultradian.write.outputs import Content

_UNSUPPORTED_ERRORS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
_LOCK_SECONDS = 60
_ABANDONED_SECONDS = 3600
_HOST = os.uname().nodename if hasattr(os, "uname") else ""
T = TypeVar("T")


@dataclass(frozen=True)
class OutputFolder:
    """An `OutputFolder` finds, reads, writes and locks the files of a study."""

    path: Path
    # A migration has converted these files but not yet stored them. `read` and `has` show them
    # in place of what is on disk.
    pending: Mapping[Path, str | bytes] = field(default_factory=dict, compare=False, repr=False)

    @property
    def bookkeeping(self) -> Path:
        """Return the folder of our own bookkeeping, which also marks this folder as no input."""
        return self.path / OUTPUT_MARKER

    def file_of(self, name: str, ending: str) -> Path:
        """Return the path of the file with this ending that belongs to the night `name`.

        An ending with {} in it is a whole file name, in which {} stands for the night's.
        """
        folders, slash, stem = name.rpartition("/")
        pattern = ending if "{}" in ending else "{}" + ending
        return self.path / (folders + slash + pattern.replace("{}", stem))

    def read(self, path: Path) -> bytes:
        return as_bytes(self.pending[path]) if path in self.pending else path.read_bytes()

    def has(self, path: Path) -> bool:
        return path in self.pending or path.exists()

    def relative_path(self, path: Path) -> str:
        """Return the path relative to this folder, or as it is if no relative path leads there."""
        try:
            return os.path.relpath(path, self.path)
        except ValueError:
            # The path is on another Windows drive.
            return str(path)

    def absolute_path(self, relative: str) -> Path:
        return Path(os.path.normpath(self.path / relative))

    def find(self, relative: str, absolute: str) -> Path:
        """Return the file that was stored under both a relative and an absolute path.

        The absolute path is used only if it alone exists, as when this folder has moved by itself.
        """
        path = self.absolute_path(relative)
        return Path(absolute) if not os.path.lexists(path) and os.path.lexists(absolute) else path

    def files_in(self, folder: Path, pattern: str) -> set[Path]:
        """Return the files at any depth whose names match, with those that are pending."""
        pending = (path for path in self.pending if path.is_relative_to(folder))
        return {*folder.rglob(pattern), *(path for path in pending if path.match(pattern))}

    def holds(self, path: Path, text: str | bytes) -> bool:
        """Say whether the file on disk has just this content."""
        with suppress(OSError):
            return path.read_bytes() == as_bytes(text)
        return False

    def write_if_changed(self, path: Path, text: str) -> None:
        if not self.holds(path, text):
            self.write({path: text}, durable=True)

    def prepare(self) -> None:
        """Fail now if nothing can be written, and clear what a killed run has left."""
        self.write(
            {self.bookkeeping / "README": "Bookkeeping for ultradian. Keep it with this folder.\n"}
        )
        for leftover in (self.bookkeeping / "tmp").glob("*"):
            with suppress(OSError):
                if _is_abandoned(leftover):
                    leftover.unlink()

    def write(self, files: Mapping[Path, Content], *, durable: bool = False) -> None:
        """Write all the files under temporary names, and only then give each its real name.

        With `durable`, they are also flushed to disk.
        """
        staged: dict[Path, Path] = {}
        # The loops leave `target` at the file that failed, for the error message.
        target = self.path
        try:
            for target, content in files.items():
                staged[target] = (
                    self.bookkeeping / f"tmp/{os.getpid()}_{os.urandom(6).hex()}_{_HOST}"
                )
                _write(staged[target], content, durable)
            for target, temporary in list(staged.items()):
                had_parent = durable and target.parent.exists()
                _making_parent_if_needed(target, temporary.replace)
                del staged[target]
                if durable:
                    self._sync_folders(target, only_parent=had_parent)
        except OSError as error:
            raise self._unwritable(target, error) from None
        finally:
            for temporary in staged.values():
                with suppress(OSError):
                    temporary.unlink()

    def remove(self, path: Path) -> None:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise self._unwritable(path, error) from None

    def _sync_folders(self, file: Path, only_parent: bool) -> None:
        """Flush the file's folder to disk, or all its folders up to the output folder.

        A rename lasts only once its folder is on disk, and a new folder once its parent is.
        """
        if os.name != "posix":
            return
        depth = 1 if only_parent else len(file.parents) - len(self.path.parents)
        for folder in file.parents[:depth]:
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            except OSError as error:
                if error.errno not in (errno.EINVAL, *_UNSUPPORTED_ERRORS):
                    raise
            finally:
                os.close(descriptor)

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Hold the lock of this name. The operating system releases it if the process ends."""
        from filelock import FileLock, Timeout

        path = self.bookkeeping / f"{name}.lock"
        try:
            _refuse_without_locks(path)
            # The lock is open to all, since colleagues review one folder under different accounts.
            held = FileLock(path, mode=0o666).acquire(_LOCK_SECONDS, poll_interval=0.005)
        except Timeout:
            raise FileAccessError(
                f"{path}: another ultradian holds this lock. Try again."
            ) from None
        except (OSError, NotImplementedError) as error:
            raise self._unwritable(path, error) from None
        with held:
            yield

    def _unwritable(self, target: Path, error: Exception) -> UltradianError:
        shown = self.path if self.bookkeeping in target.parents else target
        cause = getattr(error, "strerror", None) or error
        remedy = "Check free space and permissions, or choose another folder with -o."
        if isinstance(error, PermissionError) and os.path.isfile(shown):  # noqa: PTH113
            remedy = (
                "If it is open in another program, such as Excel, close it and run again. "
                "Otherwise check its permissions."
            )
        return FileAccessError(f"{shown}: cannot be written ({cause}). {remedy}")


def as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def _refuse_without_locks(path: Path) -> None:
    """Raise an error if the file system has no locks.

    filelock would take such a file system for one where the lock is always held.
    """
    if os.name != "posix":
        return
    import fcntl

    with _making_parent_if_needed(path, lambda _: tempfile.TemporaryFile(dir=path.parent)) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in _UNSUPPORTED_ERRORS:
                raise FileAccessError(
                    f"{path.parent.parent}: its file system has no file locks, which keep reviews "
                    "from overwriting each other. Choose another folder with -o, or have it "
                    "mounted with locks (flock)."
                ) from None


def write_beside(path: Path, content: Content) -> None:
    """Write a single file outside any output folder, whole or not at all."""
    temporary = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
    try:
        _write(temporary, content, durable=True)
        temporary.replace(path)
    except (OSError, ValueError) as error:
        with suppress(OSError, ValueError):
            temporary.unlink()
        raise FileAccessError(
            f"{path}: cannot be written ({error}). Choose another place."
        ) from None


def _is_abandoned(temporary: Path) -> bool:
    """Say whether a temporary file is old, or was left by a process here that has ended."""
    process, _, rest = temporary.name.partition("_")
    if _HOST and rest.endswith(f"_{_HOST}") and process.isdigit():
        try:
            # Signal 0 sends nothing. It only asks whether the process exists.
            os.kill(int(process), 0)
        except ProcessLookupError:
            return True
    return time.time() - temporary.stat().st_mtime > _ABANDONED_SECONDS


def _making_parent_if_needed(path: Path, action: Callable[[Path], T]) -> T:
    """Apply `action` to the path. If the path's folder is missing, make it and try again."""
    try:
        return action(path)
    except FileNotFoundError:
        path.parent.mkdir(parents=True, exist_ok=True)
        return action(path)


def _write(path: Path, content: Content, durable: bool) -> None:
    with _making_parent_if_needed(path, lambda path: path.open("xb")) as file:
        if callable(content):
            content(file)
        else:
            file.write(as_bytes(content))
        if durable:
            file.flush()
            os.fsync(file.fileno())
