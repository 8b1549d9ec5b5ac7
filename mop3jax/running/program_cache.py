"""The command's compiled programs, kept between runs.

JAX's own cache is keyed by the lowered program, and tracing and lowering a search take longer
than solving a small plant. This one is keyed by shapes and sources instead.
"""

import contextlib
import hashlib
import os
import pickle
import platform
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import jax
import jaxlib
from jax.experimental.serialize_executable import deserialize_and_load, serialize

from mop3jax.files.atomic import atomic_write
from mop3jax.running.machine import Device

_KEPT = 200  # files, of about a megabyte each
_folder: Path | None = None


def enable() -> None:
    """Uses $MOP3JAX_CACHE, or else the user's cache folder. An empty value turns it off."""
    global _folder
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("MOP3JAX_CACHE", os.path.join(base, "mop3jax"))
    _folder = Path(chosen) if chosen else None


@cache
def _environment() -> str:
    """All but the arguments that compiled code depends on."""
    digest = hashlib.sha256()
    for part in ("kernels", "methods", "problems", "running"):
        for source in sorted((Path(__file__).parents[1] / part).rglob("*.py")):
            digest.update(source.read_bytes())
    features = platform.processor()
    with contextlib.suppress(OSError), open("/proc/cpuinfo") as lines:
        features = next((line for line in lines if line.startswith(("flags", "Features"))), "")
    versions = (jax.__version__, jaxlib.__version__, os.environ.get("XLA_FLAGS"))
    return repr((digest.hexdigest(), versions, platform.machine(), features))


def fetch(key: Any, device: Device, arguments: tuple[Any, Any], build: Callable[[], Any]) -> Any:
    """The stored program, or a new one. No fault of the cache is an error."""
    # A user's function is no part of the sources, so only built-in problems are stored.
    if _folder is None or not arguments[0][0].built_in:
        return build()
    name = hashlib.sha256(repr((key, device.device_kind, _environment())).encode()).hexdigest()
    path = _folder / f"{name}.program"
    with contextlib.suppress(Exception):
        return _load(path, device, arguments)
    compiled = build()
    with contextlib.suppress(OSError, ValueError, pickle.PicklingError, jax.errors.JaxRuntimeError):
        _store(path, serialize(compiled)[0])
    return compiled


def _load(path: Path, device: Device, arguments: tuple[Any, Any]) -> Any:
    with path.open("rb") as file:
        if hasattr(os, "geteuid") and os.fstat(file.fileno()).st_uid != os.geteuid():
            raise PermissionError("a program is code, so only the user's own is run")
        checksum, payload = file.read(32), file.read()
    if hashlib.sha256(payload).digest() != checksum:
        raise ValueError("the file is damaged")
    inputs, outputs = jax.tree.structure((arguments, {})), jax.tree.structure(arguments[1])
    return deserialize_and_load(payload, inputs, outputs, device.client, [device])


def _store(path: Path, payload: bytes) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with atomic_write(path) as file:
        file.write(hashlib.sha256(payload).digest() + payload)
    for old in sorted(path.parent.glob("*.program"), key=lambda p: -p.stat().st_mtime)[_KEPT:]:
        old.unlink()
