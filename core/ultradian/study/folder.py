"""The output folder: writes that are whole or absent, and locks between those who share it."""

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

_UNSUPPORTED = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
_LOCK_SECONDS = 60
_ABANDONED_SECONDS = 3600
_HOST = os.uname().nodename if hasattr(os, "uname") else ""
T = TypeVar("T")


@dataclass(frozen=True)
class OutputFolder:
    path: Path
    # Files as they will be once a migration is stored. Reading shows these instead.
    pending: Mapping[Path, str | bytes] = field(default_factory=dict, compare=False, repr=False)

    @property
    def state(self) -> Path:
        """The program's own bookkeeping. It also marks the folder as no input."""
        return self.path / OUTPUT_MARKER

    def file_of(self, name: str, ending: str) -> Path:
        """An ending with {} in it is a whole file name, around that of the night."""
        folders, slash, own = name.rpartition("/")
        pattern = ending if "{}" in ending else "{}" + ending
        return self.path / (folders + slash + pattern.replace("{}", own))

    def read(self, path: Path) -> bytes:
        return as_bytes(self.pending[path]) if path in self.pending else path.read_bytes()

    def has(self, path: Path) -> bool:
        return path in self.pending or path.exists()

    def way_to(self, path: Path) -> str:
        """Return the path as seen from this folder, or whole if no way leads there."""
        try:
            return os.path.relpath(path, self.path)
        except ValueError:  # it is on another Windows drive
            return str(path)

    def find(self, way: str, whole: str) -> Path:
        """Prefer the relative path, since inputs and outputs may have moved together."""
        path = Path(os.path.normpath(self.path / way))
        return path if os.path.lexists(path) else Path(whole)

    def write_if_changed(self, path: Path, text: str) -> None:
        with suppress(OSError):
            if path.read_bytes() == as_bytes(text):
                return
        self.write({path: text}, durable=True)

    def prepare(self) -> None:
        """Fail now if nothing can be written, and clear what a killed run has left."""
        self.write(
            {self.state / "README": "Bookkeeping for ultradian. Keep it with this folder.\n"}
        )
        for leftover in (self.state / "tmp").glob("*"):
            with suppress(OSError):
                if _is_abandoned(leftover):
                    leftover.unlink()

    def write(self, files: Mapping[Path, Content], *, durable: bool = False) -> None:
        """No file takes its name until all are written."""
        staged: dict[Path, Path] = {}
        target = self.path
        try:
            for target, content in files.items():
                staged[target] = self.state / f"tmp/{os.getpid()}_{os.urandom(6).hex()}_{_HOST}"
                _write(staged[target], content, durable)
            for target, temporary in list(staged.items()):
                has_folder = durable and target.parent.exists()
                _with_parent(target, temporary.replace)
                del staged[target]
                if durable:
                    self._sync_folders(target, only_its_own=has_folder)
        except OSError as error:
            raise self._unwritable(target, error) from None
        finally:
            for temporary in staged.values():
                with suppress(OSError):
                    temporary.unlink()

    def _sync_folders(self, file: Path, only_its_own: bool) -> None:
        """A rename lasts only once its folder is on disk, and a new folder once its parent is."""
        depth = 1 if only_its_own else len(file.parents) - len(self.path.parents)
        for folder in file.parents[:depth] if os.name == "posix" else ():
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            except OSError as error:
                if error.errno not in (errno.EINVAL, *_UNSUPPORTED):
                    raise
            finally:
                os.close(descriptor)

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Held by the operating system, so it ends with its process."""
        from filelock import FileLock, Timeout

        path = self.state / f"{name}.lock"
        try:
            _refuse_without_locks(path)
            # Open to all, since colleagues review one folder under different accounts.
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
        shown = self.path if self.state in target.parents else target
        return FileAccessError(
            f"{shown}: cannot be written ({getattr(error, 'strerror', None) or error}). Check free "
            "space and permissions, or choose another folder with -o."
        )


def as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def _refuse_without_locks(path: Path) -> None:
    """filelock takes a file system that has no locks for one where they are always held."""
    if os.name != "posix":
        return
    import fcntl

    with _with_parent(path, lambda _: tempfile.TemporaryFile(dir=path.parent)) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in _UNSUPPORTED:
                raise FileAccessError(
                    f"{path.parent.parent}: its file system has no file locks, which keep reviews "
                    "from overwriting each other. Choose another folder with -o, or have it "
                    "mounted with locks (flock)."
                ) from None


def write_beside(path: Path, content: Content) -> None:
    """A single file outside any output folder, whole or not at all."""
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
    process, _, rest = temporary.name.partition("_")
    if _HOST and rest.endswith(f"_{_HOST}") and process.isdigit():
        try:
            os.kill(int(process), 0)  # no signal: asks whether the process exists
        except ProcessLookupError:
            return True
    return time.time() - temporary.stat().st_mtime > _ABANDONED_SECONDS


def _with_parent(path: Path, action: Callable[[Path], T]) -> T:
    try:
        return action(path)
    except FileNotFoundError:
        path.parent.mkdir(parents=True, exist_ok=True)
        return action(path)


def _write(path: Path, content: Content, durable: bool) -> None:
    with _with_parent(path, lambda path: path.open("xb")) as file:
        if callable(content):
            content(file)
        else:
            file.write(as_bytes(content))
        if durable:
            file.flush()
            os.fsync(file.fileno())
