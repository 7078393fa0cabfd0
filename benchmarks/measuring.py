"""Timing whole commands."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
M = TypeVar("M")

DATAFLOW = (sys.executable, "-m", "dataflow")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    status: int
    output: str
    cpu_seconds: float


def cost(command: Sequence[str | Path], repeats: int = 1) -> Cost:
    """The fastest of `repeats` runs, by the wall clock, with its peak memory."""
    return min((_once(command) for _ in range(repeats)), key=lambda run: run.seconds)


def in_turns(measure: Callable[[T], M], subjects: Sequence[T], repeats: int) -> list[M]:
    """The least measure of each. They take turns, so that a slow spell of the machine hits all."""
    rounds = [list(map(measure, subjects)) for _ in range(repeats)]
    return list(map(min, zip(*rounds, strict=True)))


def _once(command: Sequence[str | Path]) -> Cost:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text, cpu = output.read().decode(), usage.ru_utime + usage.ru_stime
        return Cost(seconds, usage.ru_maxrss / 1024, process.returncode, text, cpu)


def machine() -> str:
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
