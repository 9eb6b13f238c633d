"""A temporary folder that survives a fork."""

import os
import shutil
import tempfile
import weakref


def _remove(folder: str, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


class Scratch:
    """It goes with this object, but never with the copy in a forked child, as tempfile's own would."""

    def __init__(self) -> None:
        self.name = tempfile.mkdtemp(prefix="twistbench-")
        self._finalizer = weakref.finalize(self, _remove, self.name, os.getpid())

    def cleanup(self) -> None:
        self._finalizer()
