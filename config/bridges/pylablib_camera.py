"""A camera that pylablib drives. It has run only against a stand-in for pylablib, never against a camera.

camera: {model: bridge, command: [python3, pylablib_camera.py, Thorlabs.ThorlabsTLCamera, "10"]}

The arguments are the camera's class under pylablib.devices, its number of bits, and any key=value for that class.
An IDS camera is [..., uc480.UC480Camera, "8", backend=ueye]. A value that looks like a number is one, so a serial
number that must be text needs quotes of its own: "serial='12345'".
"""

import ast
import importlib
import sys
from typing import Any

from twistbench.bridge import serve


def keyword_of(argument: str) -> tuple[str, object]:
    key, has_value, text = argument.partition("=")
    if not has_value:
        raise ValueError(f"expected key=value after the number of bits, found {argument!r}")
    try:
        return key, ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return key, text


class PylablibCamera:
    def __init__(self, class_name: str, bits: str, *arguments: str) -> None:
        maker, model = class_name.split(".")
        kind = getattr(importlib.import_module(f"pylablib.devices.{maker}"), model)
        self.camera = kind(**dict(map(keyword_of, arguments)))
        # An Andor starts with its rows counted from the bottom, which mirrors the picture, and with its shutter closed.
        self.camera.set_image_indexing("rct")
        self.set_shutter("open")
        self.full_scale = 2 ** int(bits) - 1
        self.exposure_s = 0.0

    def set_shutter(self, mode: str) -> None:
        if hasattr(self.camera, "setup_shutter"):
            self.camera.setup_shutter(mode)

    def set_exposure_ms(self, ms: float) -> float:
        self.camera.set_exposure(ms / 1000)
        self.exposure_s = float(self.camera.get_exposure())
        return 1000 * self.exposure_s

    def snap(self) -> Any:
        return self.camera.snap(timeout=self.exposure_s + 5)

    def close(self) -> None:
        self.set_shutter("closed")
        self.camera.close()


if __name__ == "__main__":
    serve(PylablibCamera(*sys.argv[1:]))
