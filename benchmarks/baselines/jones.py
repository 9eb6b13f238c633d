"""The rotation of the Poincaré sphere that best fits each of 65,536 regions, by one vectorised SVD."""
import time

import numpy as np


def main() -> None:
    inputs = np.eye(3)[:2]
    outputs = np.random.default_rng(5).normal(size=(65536, 2, 3))
    outputs /= np.linalg.norm(outputs, axis=-1, keepdims=True)
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        left, _, right = np.linalg.svd(outputs.transpose(0, 2, 1) @ inputs)
        left[:, :, 2] *= np.linalg.det(left @ right)[:, None]
        rotations = left @ right
        seconds.append(time.perf_counter() - start)
    assert np.allclose(np.linalg.det(rotations), 1)
    print("jones_s", min(seconds))


if __name__ == "__main__":
    main()
