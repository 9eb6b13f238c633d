"""A camera under Micro-Manager. It has run only against a stand-in for pymmcore-plus, never against a camera.

camera: {model: bridge, command: [python3, micro_manager_camera.py, MyCamera.cfg]}

The argument is a hardware configuration that Micro-Manager has saved. Close Micro-Manager itself first. A colour camera
must be set to a grey PixelType in it.
"""

import sys
from typing import Any

from pymmcore_plus import CMMCorePlus

from twistbench.bridge import serve


class MicroManagerCamera:
    def __init__(self, configuration: str) -> None:
        self.core = CMMCorePlus()
        self.core.loadSystemConfiguration(configuration)
        # Micro-Manager's shutter stays open, since twistbench takes its darks with bench.shutter, or asks for them.
        self.core.setAutoShutter(False)
        self.set_shutter_open(True)
        self.full_scale = 2 ** self.core.getImageBitDepth() - 1

    def set_shutter_open(self, is_open: bool) -> None:
        if self.core.getShutterDevice():
            self.core.setShutterOpen(is_open)
            self.core.waitForDevice(self.core.getShutterDevice())

    def set_exposure_ms(self, ms: float) -> float:
        self.core.setExposure(ms)
        return float(self.core.getExposure())

    def snap(self) -> Any:
        self.core.snapImage()
        return self.core.getImage()

    def close(self) -> None:
        self.set_shutter_open(False)
        self.core.unloadAllDevices()


if __name__ == "__main__":
    serve(MicroManagerCamera(sys.argv[1]))
