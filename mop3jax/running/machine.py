"""The devices, cores and memory that a search may use."""

import os
from pathlib import Path
from typing import Any

import jax

from mop3jax.errors import InputError

Device = Any


def lanes(device: str | None, cores: int | None) -> list[Device]:
    """One entry for each batch of seeds that can run at once: a device, or a core of the CPU."""
    if not isinstance(device, str | None):
        raise InputError(f'device: expected a name such as "cpu" or "gpu:1", not {device!r}')
    platform, _, index = (device or "").lower().partition(":")
    try:
        devices = jax.local_devices(backend=platform or None)
        devices = [dict(enumerate(devices))[int(index)]] if index else devices
    except (RuntimeError, ValueError, KeyError):
        found = ", ".join(f"{d.platform}:{i}" for i, d in enumerate(jax.local_devices()))
        hint = "; a GPU needs the extra `cuda` and a driver" if platform in ("gpu", "cuda") else ""
        raise InputError(f"device: there is no {device!r} here, only {found}{hint}") from None
    if len(devices) == 1 and devices[0].platform == "cpu":
        return devices * (cores or _core_count())
    return devices[:cores]


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory_for(lanes: list[Device]) -> int:
    """The bytes that one lane may use. On a CPU the lanes share half of the memory."""
    if limit := (lanes[0].memory_stats() or {}).get("bytes_limit"):
        return int(0.8 * limit)
    limits = [2**33]
    if hasattr(os, "sysconf"):
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # a container's own limit
        path = Path("/sys/fs/cgroup", name)
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limits) // (2 * len(lanes))
