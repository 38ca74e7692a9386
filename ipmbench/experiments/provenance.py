"""What made a number: the engine's version, the machine and the libraries."""

import platform
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

import ipmbench
from ipmbench.engine.settings import PEERS
from ipmbench.experiments.engine_version import engine_version

_PACKAGES = ("numpy", "scipy", "numba", "sympy", "pymetis", "suitesparse-amd", *PEERS.values())


@cache
def cpu_model() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


@cache
def machine() -> str:
    return f"{platform.node()} ({cpu_model()})"


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def provenance() -> dict[str, Any]:
    import scipy.linalg  # noqa: F401 (loads the BLAS that is to be named)
    from threadpoolctl import threadpool_info

    versions = {"ipmbench": ipmbench.__version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    libraries = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    return {
        "started": now(),
        "engine": engine_version(),
        "versions": versions,
        "system": platform.platform(),
        "machine": machine(),
        "cpu": cpu_model(),
        "cores": psutil.cpu_count(),
        "blas": sorted({f"{pool['internal_api']} {pool['version']}" for pool in libraries}) or ["unknown"],
        "threads": 1,
    }
