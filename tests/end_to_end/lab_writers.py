"""Ways in which other programs write a frame."""

import h5py
import hdf5storage
import numpy as np
import pandas
import scipy.io
import tifffile
from astropy.io import fits
from PIL import Image


def write_hdf5(path, compression="gzip", **arrays):
    with h5py.File(path, "w") as file:
        for name, array in arrays.items():
            file.create_dataset("entry/" + name, data=array, compression=compression if np.ndim(array) else None)


def mono12p(image):
    first, second = image.ravel()[::2], image.ravel()[1::2]
    return np.stack([first & 255, first >> 8 | (second & 15) << 4, second >> 4], axis=1).astype(np.uint8).tobytes()


def pixel_list(path, image, order):
    rows, columns = np.indices(image.shape)
    table = pandas.DataFrame({"X": 5.2 * columns.ravel(), "Y": 5.2 * rows.ravel(), "Value": image.ravel()})
    table.sample(frac=1, random_state=1)[order].to_csv(path, index=False, float_format="%.1f")


def with_palette(path, indices, table):
    image = Image.fromarray(indices.astype(np.uint8), "P")
    image.putpalette(np.asarray(table, np.uint8).tobytes())
    image.save(path)


RAMP = np.arange(256)
RAINBOW = np.clip(383 - abs(4 * RAMP[:, None] - [765, 510, 255]), 0, 255)
# The file's ending, the keys that it needs under images, and the writer.
WRITERS = [
    ("mat", "", lambda path, image: scipy.io.savemat(path, {"t": 0.01, "I": image}, do_compression=True)),
    ("mat", "", lambda path, image: scipy.io.savemat(path, {"shot": {"note": "x", "I": 1.0 * image, "K": np.eye(3)}})),
    ("mat", "", lambda path, image: scipy.io.savemat(path, {"shot": {"a": 1, "I": image}}, do_compression=True)),
    ("mat", "", lambda path, image: scipy.io.savemat(path, {"I": np.dstack([image] * 5)})),
    ("mat", "array: raw", lambda path, image: scipy.io.savemat(path, {"mask": image * 0, "raw": image})),
    ("mat", "", lambda path, image: hdf5storage.savemat(str(path), {"I": image, "t": 0.01})),
    ("h5", "", lambda path, image: write_hdf5(path, data=image.astype(">i4")[None], exposure=0.01)),
    ("hdf5", "array: /entry/b", lambda path, image: write_hdf5(path, a=image.T, b=image.astype("f4"))),
    ("h5", "", lambda path, image: write_hdf5(path, "lzf", data=image.astype("f8"))),
    ("fits", "", lambda path, image: fits.writeto(path, image)),
    ("fits.gz", "", lambda path, image: fits.writeto(path, image)),
    ("fit", "", lambda path, image: fits.HDUList([fits.PrimaryHDU(), fits.CompImageHDU(image)]).writeto(path)),
    ("fits", "", lambda path, image: fits.writeto(path, 1.0 * image[::-1], fits.Header({"ROWORDER": "BOTTOM-UP"}))),
    ("npz", "", lambda path, image: np.savez_compressed(path, name="x", frame=np.asfortranarray(image), t=1)),
    ("raw", "raw: {size_px: [68, 60], type: mono12p}", lambda path, image: path.write_bytes(mono12p(image))),
    (
        "bin",
        "raw: {size_px: [68, 60], type: uint16, byte_order: big, header_bytes: 4}",
        lambda path, image: path.write_bytes(b"II*\0" + image.astype(">u2").tobytes()),
    ),
    ("xls", "", lambda path, image: np.savetxt(path, image, "%d", "\t", header="Columns\t68\tRows\t60", comments="")),
    ("mat", "", lambda path, image: np.savetxt(path, image, "%g")),
    ("csv", "", lambda path, image: pandas.DataFrame(image).to_csv(path)),
    ("csv", "", lambda path, image: pandas.DataFrame(image).to_csv(path, index=False)),
    ("csv", "", lambda path, image: pandas.DataFrame(image).to_csv(path, header=False, sep=";")),
    (
        "txt",
        "",
        lambda path, image: pandas.DataFrame(image).add_prefix("X").rename("Y{}".format).to_csv(path, sep="\t"),
    ),
    ("csv", "", lambda path, image: pandas.DataFrame(image, 3.5 * RAMP[:60], 3.5 * RAMP[:68]).to_csv(path)),
    ("csv", "", lambda path, image: pixel_list(path, image, ["X", "Y", "Value"])),
    ("csv", "", lambda path, image: pixel_list(path, image, ["Y", "X", "Value"])),
    (
        "tif",
        "",
        lambda path, image: tifffile.imwrite(
            path, image, photometric="miniswhite", description="ImageJ=1.54", metadata=None
        ),
    ),
    (
        "tif",
        "",
        lambda path, image: tifffile.imwrite(
            path, image + 32768, metadata=None, description="ImageJ=1.54\ncf=0\nc0=-32768.0\nc1=1.0"
        ),
    ),
]
