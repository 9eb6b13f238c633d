"""Lets twistbench drive any device that Python can. This file stands alone, and may be copied beside your own.

Write an object with what its role needs, and end your program with serve(device):

camera     full_scale; set_exposure_ms(ms), which returns the exposure taken; snap(), a 2-D array exposed after the
           call; optionally exposure_range_ms, a pair
generator  apply(waveform, frequency_hz, vpp); set_output(on); read(), a dict of waveform, frequency_hz, vpp, offset_v
           and output_on. Volts are those across an open circuit
mount      move_deg(angle), which returns when it is there; angle_deg()
shutter    set_open(open)

Any of them may have close(), which is called at the end.
"""

from __future__ import annotations

import faulthandler
import os
import sys
import traceback
from typing import Any, BinaryIO

_NEEDS = {
    "camera": ("full_scale", "set_exposure_ms", "snap"),
    "generator": ("apply", "set_output", "read"),
    "mount": ("move_deg", "angle_deg"),
    "shutter": ("set_open",),
}


def _counts(frame: Any) -> Any:
    """As 16 bits a pixel, low byte first, row by row."""
    import numpy as np

    frame = np.asarray(frame)
    if frame.ndim == 3 and frame.shape[2] in (3, 4):
        raise ValueError("this is a colour camera; set it to a grey pixel format, or let snap() return one channel")
    if frame.ndim != 2:
        raise ValueError(f"snap() gave an array of shape {frame.shape}; expected (rows, columns)")
    with np.errstate(invalid="ignore"):
        counts = np.ascontiguousarray(frame, "<u2")
    if not np.can_cast(frame.dtype, np.uint16) and not np.array_equal(counts, frame):
        raise ValueError("snap() must give whole counts from 0 to 65535")
    return counts


def _reading(state: dict[str, Any]) -> list[object]:
    if state["output_on"] not in (False, True):
        raise ValueError(f"read() gave output_on = {state['output_on']!r}; expected True or False")
    waveform = "_".join(str(state["waveform"]).lower().split()) or "none"
    return [waveform, *(float(state[key]) for key in ("frequency_hz", "vpp", "offset_v")), int(state["output_on"])]


def _answer(device: Any, name: str, words: list[str]) -> tuple[list[object], Any]:
    """The words of the reply, and any bytes that follow it."""
    if name == "snap":
        counts = _counts(device.snap())
        return [counts.shape[1], counts.shape[0]], counts.data
    reply: list[object] = []
    if name == "hello":
        missing = [need for need in _NEEDS[words[0]] if not hasattr(device, need)]
        if missing:
            raise AttributeError(f"a {words[0]} needs {', '.join(missing)}, which {type(device).__name__} lacks")
        reply = [type(device).__name__]
    elif name == "describe":
        reply = [int(device.full_scale), *map(float, getattr(device, "exposure_range_ms", (0.01, 60000)))]
    elif name == "set_exposure_ms":
        reply = [float(device.set_exposure_ms(float(words[0])))]
    elif name == "apply":
        device.apply(words[0], float(words[1]), float(words[2]))
    elif name == "read":
        reply = _reading(device.read())
    elif name == "move_deg":
        device.move_deg(float(words[0]))
    elif name == "angle_deg":
        reply = [float(device.angle_deg())]
    elif name in ("set_output", "set_open"):
        getattr(device, name)(words[0] == "1")
    else:
        raise ValueError(f"unknown request {name}")
    return reply, b""


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """From here on, whatever a library prints goes to standard error, and it reads nothing."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return requests, replies


def serve(device: Any) -> None:
    """Answers twistbench until it ends. However that happens, a generator that it switched on is switched off."""
    requests, replies = _take_standard_streams()
    if sys.stderr is sys.__stderr__:
        faulthandler.enable()
    has_driven = False
    try:
        replies.write(b"\ntwistbench-bridge 1\n")
        replies.flush()
        for request in requests:
            name, *words = request.decode().split()
            has_driven = has_driven or (name, words) == ("set_output", ["1"])
            try:
                reply, payload = _answer(device, name, words)
                line = " ".join(["ok", *map(str, reply)])
            except Exception:
                payload = traceback.format_exc().strip()[-8000:].encode(errors="replace")
                line = f"error {len(payload)}"
            replies.write(line.encode() + b"\n")
            replies.write(payload)
            replies.flush()
    finally:
        if has_driven:
            device.set_output(False)
        if hasattr(device, "close"):
            device.close()
