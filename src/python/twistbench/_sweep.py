"""A sweep runs in the program, so that nothing in Python can keep the generator's output on."""

import contextlib
import os
import pathlib
import signal
import subprocess
import sys

from ._checks import path_of, without_place
from ._experiment import Experiment, Path, source_of, with_absolute_paths
from ._program import program
from ._results import Results, load, warn_of
from ._scratch import Scratch


class InstrumentError(RuntimeError):
    """An instrument did not do what it was told. The finished points are saved, and `resume` goes on from them."""


def _relay(child: "subprocess.Popen[str]", lines: list[str], may_ask: bool) -> None:
    """Shows the program's messages, and passes its questions on to the person."""
    assert child.stderr is not None and child.stdin is not None
    for line in child.stderr:
        lines.append(line)
        if may_ask and line.endswith("then press Enter.\n"):
            try:
                input(line.strip() + " ")
                print(file=child.stdin, flush=True)
            except (EOFError, OSError):
                child.stdin.close()
        elif not line.startswith("warning: "):
            sys.stderr.write(line)


def _run(arguments: list[str]) -> tuple[int, list[str]]:
    lines: list[str] = []
    # In a session of its own, it outlives a killed group of processes for long enough to switch off.
    with subprocess.Popen(
        [program(), *arguments, "--stop-with", str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as child:
        try:
            _relay(child, lines, may_ask=True)
        except BaseException:
            child.send_signal(signal.SIGINT)
            while child.poll() is None:
                with contextlib.suppress(KeyboardInterrupt):
                    _relay(child, lines, may_ask=False)
                    child.wait()
            raise
    return child.returncode, lines


def sweep(experiment: Experiment, out: Path, simulate: bool = False, resume: bool = False) -> Results:
    """Measures on the bench, or with `simulate` on simulators, and saves the run in `out`.

    However Python ends or is interrupted, the output goes off. An instrument's fault is InstrumentError.
    """
    flags = ["--simulate"] * bool(simulate) + ["--resume"] * bool(resume)
    out = os.path.abspath(path_of(out, "out"))
    file, text = source_of(with_absolute_paths(experiment))
    scratch = Scratch()
    try:
        if text is not None:
            file = os.path.join(scratch.name, "experiment.yaml")
            pathlib.Path(file).write_text(text, "utf-8")
        status, lines = _run(["sweep", os.path.abspath(file), "--out", out, *flags])
    finally:
        scratch.cleanup()
    warn_of(line.removeprefix("warning: ").strip() for line in lines if line.startswith("warning: "))
    if status == 0:
        return load(out)
    message = ("\n" + "".join(lines)).partition("\nerror: ")[2].strip() or f"the sweep ended with status {status}"
    if text is not None:
        message = without_place(message, file, os.path.join(out, "experiment.yaml"))
    banner = [line for line in lines if "MAY STILL BE ON" in line]
    raise {2: ValueError, 3: InstrumentError}.get(status, RuntimeError)("".join(banner) + message)
