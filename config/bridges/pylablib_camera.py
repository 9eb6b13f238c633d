"""A camera that pylablib drives. It has run only against a stand-in for pylablib, never against a camera.

camera: {model: bridge, command: [python3, pylablib_camera.py, Thorlabs.ThorlabsTLCamera, "10"]}

The arguments are the camera's class under pylablib.devices, and its number of bits.
"""

import importlib
import sys
from typing import Any

from twistbench.bridge import serve


class PylablibCamera:
    def __init__(self, class_name: str, bits: str) -> None:
        maker, model = class_name.split(".")
        self.camera = getattr(importlib.import_module(f"pylablib.devices.{maker}"), model)()
        self.full_scale = 2 ** int(bits) - 1
        self.exposure_s = 0.0

    def set_exposure_ms(self, ms: float) -> float:
        self.camera.set_exposure(ms / 1000)
        self.exposure_s = float(self.camera.get_exposure())
        return 1000 * self.exposure_s

    def snap(self) -> Any:
        return self.camera.snap(timeout=self.exposure_s + 5)

    def close(self) -> None:
        self.camera.close()


if __name__ == "__main__":
    serve(PylablibCamera(*sys.argv[1:]))
