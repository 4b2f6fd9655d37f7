"""Timing a command from outside, start-up included, and printing the figures as Markdown."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
EXFACTOR = str(Path(sys.executable).with_name("exfactor"))


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float  # of the command and its children
    output: str
    peaks: dict[str, float]  # megabytes: of the "main" process, and of the largest "child"


def run(
    *command: object, one_core: bool = False, memory: bool = False, statuses: Sequence[int] = (0,)
) -> Run:
    core = {min(os.sched_getaffinity(0))} if one_core else None
    peaks = {"main": 0.0, "child": 0.0}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        cpu, start = _children_cpu(), time.perf_counter()
        process = subprocess.Popen(
            [str(word) for word in command],
            stdout=output,
            stderr=errors,
            cwd=ROOT,
            preexec_fn=(lambda: os.sched_setaffinity(0, core)) if core else None,
        )
        while memory and process.poll() is None:
            _note_peaks(process.pid, peaks)
            time.sleep(0.1)
        process.wait()
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        complaint = errors.read()
        if process.returncode not in statuses or "Traceback" in complaint:
            raise SystemExit(f"{command} ended with {process.returncode}:\n{complaint[-2000:]}")
        return Run(seconds, _children_cpu() - cpu, output.read(), peaks)


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _note_peaks(pid: int, peaks: dict[str, float], role: str = "main") -> None:
    """The kernel keeps each process's high-water mark, so no peak falls between two looks."""
    with suppress(OSError, IndexError):  # it may end at any moment
        home = Path("/proc", str(pid))
        kilobytes = (home / "status").read_text().split("VmHWM:")[1].split()[0]
        peaks[role] = max(peaks[role], int(kilobytes) / 1024)
        for children in home.glob("task/*/children"):
            for child in children.read_text().split():
                _note_peaks(int(child), peaks, "child")


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]], note: str) -> None:
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *rows]
    body = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
    print(f"### {title}\n\n{body}\n\n{note}\n", flush=True)
