"""Finds out before a search whether its results can be written, and harm nothing."""

import os
import tempfile
from collections.abc import Hashable, Iterable
from pathlib import Path

from mop3jax.errors import InputError
from mop3jax.files.faults import printable
from mop3jax.files.text import PathLike


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]) -> None:
    """Raises one InputError for all outputs that are unwritable, an input, or another output.

    None stands for an option that was not given. Inputs that are no files (names) are passed over.
    """
    taken = {
        _identity(path): f"it would overwrite the input {printable(path)}"
        for path in inputs
        if path is not None and os.path.exists(path)
    }
    faults = []
    for path in outputs:
        if path is None:
            continue
        identity = _identity(path)
        if cause := taken.get(identity) or _obstacle(path):
            faults.append(f"cannot write {printable(path) or 'a file'}: {cause}")
        taken.setdefault(identity, f"it is the same file as the output {printable(path)}")
    if faults:
        raise InputError("\n  ".join(faults))


def _identity(path: PathLike) -> Hashable:
    """Equal for all paths to one file, through links of either kind."""
    real = os.path.realpath(path)
    try:
        status = os.stat(real)
    except OSError:
        return os.path.normcase(real)
    return status.st_dev, status.st_ino


def _obstacle(path: PathLike) -> str | None:
    if not os.fspath(path):
        return "its name is empty"
    target = Path(os.path.realpath(path))
    if os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(target):
        return "it is a folder; give the name of a file"
    if not os.path.isdir(target.parent) and not os.path.exists(path):
        return f"there is no folder {printable(target.parent)}"
    try:
        os.stat(path)
    except FileNotFoundError:
        pass
    except OSError as error:
        return error.strerror
    else:
        if not os.path.isfile(path):
            return "it is a device or a pipe, not an ordinary file"
        if not os.access(target, os.W_OK):
            return "the file is read-only"
    try:
        # Only trying tells: permissions say nothing of read-only mounts and the like.
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        return f"no file can be made in {printable(target.parent)} ({error.strerror})"
    return None
