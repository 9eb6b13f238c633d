"""Times numpy and OpenCV on six image files, H V D A R L: to Stokes maps, and to one vector for each of 16 slices."""
import statistics
import sys
import timeit
from typing import Callable

import cv2  # type: ignore[import]
import numpy as np
from numpy.typing import NDArray

SLICES = 16


def load() -> list[NDArray[np.uint16]]:
    return [cv2.imread(name, cv2.IMREAD_UNCHANGED) for name in sys.argv[1:]]


def maps_of(frames: list[NDArray[np.uint16]]) -> list[NDArray[np.float32]]:
    light = [frame.astype(np.float32) for frame in frames]
    total = light[0] + light[1] + light[2] + light[3] + light[4] + light[5]
    return [total / 3] + [light[k] - light[k + 1] for k in (0, 2, 4)]


def seconds_of(work: Callable[[], object]) -> float:
    return statistics.median(timeit.repeat(work, number=1, repeat=6)[1:])


def main() -> None:
    frames = load()
    height, width = frames[0].shape
    places = np.arange(width) - width / 2 + 1j * (height / 2 - np.arange(height))[:, None]
    bins = np.floor(np.angle(places) / (2 * np.pi) * SLICES).astype(int) % SLICES
    bins[(abs(places) < 10) | (abs(places) > height / 2)] = SLICES

    def vectors() -> object:
        s0, *others = (np.bincount(bins.ravel(), plane.ravel())[:SLICES] for plane in maps_of(load()))
        return np.array(others) / s0

    print("maps_s", seconds_of(lambda: maps_of(frames)))
    print("files_to_slices_s", seconds_of(vectors))


if __name__ == "__main__":
    main()
