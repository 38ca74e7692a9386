"""Machine code is cached, and is never stale."""

import os
import subprocess
import sys
from pathlib import Path

from support import write

SHARED = """\
from typing import NamedTuple
from ipmbench.common.compiler import Floats, helper

WEIGHT = 2.0

class Parts(NamedTuple):
    first: Floats
    second: float

@helper
def weighted(x):
    return WEIGHT * x
"""
USER = """\
import numpy as np
from shared import Parts, weighted
from ipmbench.common import notices
from ipmbench.common.compiler import compiled

@compiled
def total(parts: Parts) -> float:
    return weighted(parts.first[0]) + parts.second

notices.listeners.append(lambda name: name and print("compiled", end=" "))
print(total(Parts(first=np.ones(1), second=10.0)))
"""


def launch(shared):
    write("shared.py", shared)
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "PYTHONDONTWRITEBYTECODE": "1", "IPMBENCH_CHECK_TYPES": ""}
    program = "import sys; sys.path.insert(0, '.'); import user"
    return subprocess.Popen([sys.executable, "-c", program], env=environment, stdout=subprocess.PIPE, text=True)


def output(process):
    return process.communicate()[0].strip()


def test_a_change_in_another_file_is_seen_and_a_comment_is_not():
    write("user.py", USER)
    assert all(output(process).endswith("12.0") for process in [launch(SHARED), launch(SHARED)])  # at the same moment
    assert output(launch("# a comment\n" + SHARED)) == "12.0"
    reordered = SHARED.replace("first: Floats\n    second: float", "second: float\n    first: Floats")
    assert output(launch(reordered)) == "compiled 12.0"
    assert output(launch(SHARED.replace("2.0", "3.0"))) == "compiled 13.0"
    for entry in Path("cache/ipmbench").iterdir():
        entry.write_bytes(entry.read_bytes()[:-100])
    assert output(launch(SHARED)) == "compiled 12.0"
