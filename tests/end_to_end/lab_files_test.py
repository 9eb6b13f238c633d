"""Frames as other programs write them and as people name them give the vector that they were made from."""

import csv
import json
import os
import pathlib
import re
import resource
import subprocess
import sys
import tempfile
import unittest
import zipfile

import h5py
import numpy as np
import pandas
import scipy.io
import tifffile
from astropy.io import fits
from lab_writers import RAINBOW, RAMP, WRITERS, mono12p, with_palette
from PIL import Image, PngImagePlugin

PROGRAM = sys.argv.pop(1)
SHARED = os.environ.get("TWISTBENCH_SHARED")
STATES = dict(zip("HVDARL", np.kron(np.eye(3), [[1], [-1]])))
BEAM = np.array([0.48, -0.6, 0.64])
SLICES = np.array([[np.cos(k) * 0.8, np.sin(k) * 0.8, 0.6 * (-1) ** i] for i, k in enumerate(2.1 * np.arange(8))])
PLATE = "cell: {slices: 8}\nimages: {center_px: [33, 29], radius_px: [8, 25], dark: 100, %s}"
SPOT = "images: {dark: 100, %s}"


def frame(state, shape=(60, 68), center=(33, 29), waist=30, vectors=SLICES, peak=3000, noise=1, seed=0):
    rows, columns = np.indices(shape)
    x, y = columns - center[0], center[1] - rows
    vectors = np.atleast_2d(vectors)
    share = (1 + vectors @ STATES[state]) / 2
    light = peak * np.exp(-2 * (x * x + y * y) / waist**2)
    turns = [np.arctan2(y + dy, x + dx) / 2 / np.pi for dx in (-0.6, -0.2, 0.2, 0.6) for dy in (-0.7, -0.3, 0.3, 0.7)]
    light *= share[np.floor(np.array(turns) * len(vectors)).astype(int) % len(vectors)].mean(axis=0)
    random = np.random.default_rng([ord(state), seed])
    return np.rint(100 + light + noise * random.normal(size=shape) * np.sqrt(4 + light / 4)).astype(np.uint16)


def spot(state, **options):
    return frame(state, **{"vectors": BEAM, "waist": 14, **options})


class LabFilesTest(unittest.TestCase):
    def setUp(self):
        self.root = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.fresh()

    def fresh(self):
        self.folder = pathlib.Path(tempfile.mkdtemp(dir=self.root))

    def save(self, name, make=spot, write=tifffile.imwrite):
        for state in STATES:
            path = self.folder / name.replace("@", state)
            path.parent.mkdir(parents=True, exist_ok=True)
            write(path, make(state))

    def run_on(self, path, yaml=None, **options):
        if yaml is not None:
            (self.folder / "experiment.yaml").write_text(yaml)
        result = subprocess.run(
            [PROGRAM, "analyze", path, "--out", self.root / "out", "--no-maps"],
            capture_output=True,
            text=True,
            **options,
        )
        self.said = result.stderr.replace(str(path), "")
        self.rows = []
        if result.returncode == 0:
            self.rows = list(csv.DictReader((self.root / "out/slices.csv").read_text().splitlines()))
        return result.returncode

    def vectors(self):
        return np.array([[float(row[f"s{k}"]) for k in "123"] for row in self.rows])

    def check(self, yaml, expected=BEAM, warning=None):
        self.assertEqual(self.run_on(self.folder, yaml), 0, self.said)
        found = self.vectors()
        self.assertLess(abs(found - np.resize(expected, found.shape)).max(), 0.02, self.said)
        codes = [each["code"] for each in json.loads((self.root / "out/summary.json").read_text())["findings"]]
        self.assertEqual(codes, [warning] if warning else [], self.said)

    def named(self, yaml, words):
        self.assertIn(self.run_on(self.folder, yaml), (0, 2))
        self.assertRegex(self.said, f"(warning|error): .*{words}")

    def test_each_writer(self):
        for number, (extension, keys, write) in enumerate(WRITERS):
            with self.subTest(number=number, extension=extension):
                self.fresh()
                self.save("@." + extension, frame, write)
                self.check(PLATE % keys, SLICES)
                if extension not in ("csv", "txt"):
                    os.truncate(
                        self.folder / f"D.{extension}", (self.folder / f"D.{extension}").stat().st_size * 3 // 5
                    )
                    self.assertEqual(self.run_on(self.folder), 2)
                    self.assertIn(f"D.{extension}", self.said)

    def test_a_flipped_bit_in_a_compressed_file_is_never_read_as_counts(self):
        for extension, write in {
            "mat": lambda path, image: scipy.io.savemat(path, {"I": image}, do_compression=True),
            "npz": np.savez_compressed,
            "fits.gz": fits.writeto,
        }.items():
            self.fresh()
            self.save("@." + extension, write=write)
            path = self.folder / f"H.{extension}"
            sound = path.read_bytes()
            for at in range(300, len(sound) - 300, len(sound) // 12):
                path.write_bytes(sound[:at] + bytes([sound[at] ^ 16]) + sound[at + 1 :])
                self.assertEqual(self.run_on(self.folder, SPOT % ""), 2, (extension, at))
                self.assertIn(path.name, self.said)

    def test_an_unknown_hdf5_filter_is_named_and_not_called_damage(self):
        def write(path, image):
            with h5py.File(path, "w") as file:
                data = file.create_dataset("I", (60, 68), "u2", compression=32999, allow_unknown_filter=True)
                data.id.write_direct_chunk((0, 0), image.tobytes())

        self.save("@.h5", write=write)
        self.named(SPOT % "", "filter 32999")
        self.assertNotIn("damaged", self.said)

    def test_one_file_holds_every_setting(self):
        stack = np.array([frame(state) for state in "HVDR"])
        for name, keys, write in [
            ("a.tif", "", lambda path: tifffile.imwrite(path, stack, photometric="rgb", planarconfig="separate")),
            ("a.mat", "", lambda path: scipy.io.savemat(path, {"I": np.dstack(stack)})),
            ("a.npz", ", array: [h, v, d, r]", lambda path: np.savez(path, **dict(zip("hvdr", stack)))),
        ]:
            self.fresh()
            write(self.folder / name)
            self.check(PLATE % ("pages: [H, V, D, R]" + keys), SLICES)
        self.named(PLATE % "pages: [H, V, D, R]", r"images.array.*h \(60 x 68\)")

    def test_projections_lie_side_by_side_in_one_picture(self):
        def picture(states, **options):
            panes = [frame(state, **options) for state in states]
            return np.block([panes[:2], panes[2:]])

        centers = [[33, 29], [101, 29], [33, 89], [101, 89]]
        keys = "cell: {slices: 8}\nimages: {dark: 100, centers_px: %s, %s}"
        for volts in (2, 3):
            tifffile.imwrite(self.folder / f"plate_{volts}Vpp.tif", picture("RVHD", seed=volts))
        for more in ("radius_px: [8, 25]", "pattern: 'plate_{vpp}Vpp.tif'"):
            self.check(keys % (dict(zip("RVHD", centers)), more), SLICES)
            self.assertEqual(len(self.rows), 16)
        angles = "waveplate_deg: [45, 0, 0, 45], polarizer_deg: [0, 90, 0, 45], flip_s3: true"
        self.check(keys % (centers, angles), SLICES)
        self.named(keys % (centers, ""), "name each centre's state")
        self.named(keys % ([*centers[:3], [201, 89]], angles), "201, 89. lies outside the picture")

    def test_a_stack_skips_pages(self):
        pages = [frame("H") + frame("V"), frame("H"), frame("V"), 0 * frame("H"), frame("D"), frame("R")]
        tifffile.imwrite(self.folder / "twice.tif", np.array(pages * 2))
        self.check(PLATE % "pages: [none, H, V, none, D, R]", SLICES)
        self.named(PLATE % "pages: [H, V, D, A, R]", "none leaves a page out")
        self.named(PLATE % "pages: [none]", "every page is left out")

    def test_a_huge_claim_is_refused_in_little_memory(self):
        def npz(path):
            with zipfile.ZipFile(path, "w") as archive, archive.open("a.npy", "w") as member:
                np.lib.format.write_array_header_1_0(
                    member, {"descr": "<f8", "fortran_order": False, "shape": (4000, 9000, 9000)}
                )

        def hdf5(path):
            with h5py.File(path, "w") as file:
                file.create_dataset("a", (10**6, 10**6), "f8", chunks=(64, 64))

        def edited(path, write, old, new):
            write(path, np.zeros((60, 68)))
            path.write_bytes(path.read_bytes().replace(old, new))

        for extension, write in {
            "npz": npz,
            "h5": hdf5,
            "fits": lambda path: edited(path, fits.writeto, b"       68", b"900000068"),
            "mat": lambda path: edited(
                path,
                lambda name, zeros: scipy.io.savemat(name, {"a": zeros}),
                np.int32([60, 68]).tobytes(),
                np.int32([30000, 30000]).tobytes(),
            ),
        }.items():
            self.fresh()
            self.save("@." + extension, str, lambda path, _: write(path))
            self.assertEqual(
                self.run_on(
                    self.folder,
                    timeout=30,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20)),
                ),
                2,
            )
            self.assertRegex(self.said, "over the limit|damaged")

    def test_counts_that_are_not_light(self):
        for extension, table in (("bmp", np.tile(255 - RAMP, (3, 1)).T), ("png", RAINBOW)):
            self.fresh()
            self.save(
                "@." + extension,
                lambda state: spot(state, peak=150),
                lambda path, image: with_palette(path, image, table),
            )
            self.check(SPOT % "", warning="palette")
        self.fresh()
        order = np.random.default_rng(1).permutation(256)
        self.save(
            "@.png",
            lambda state: spot(state, peak=150),
            lambda path, image: with_palette(path, np.argsort(order)[image], np.tile(order, (3, 1)).T),
        )
        self.check(SPOT % "")
        self.save("@.png", spot, lambda path, image: Image.fromarray(RAINBOW[image // 13].astype("u1")).save(path))
        self.named(SPOT % "channel: green", "false colour")

        bits = PngImagePlugin.PngInfo()
        bits.add(b"sBIT", b"\x0c")
        self.save(
            "@.png",
            lambda state: np.minimum(spot(state, peak=6000), 4094) << 4,
            lambda path, image: Image.fromarray(image).save(path, pnginfo=bits),
        )
        for dark in (100, 1600):
            self.check(f"images: {{dark: {dark}}}", warning="saturation")

        self.fresh()
        self.save("@.tif", lambda state: np.minimum(spot(state, peak=7000, noise=0), 3900))
        self.check(SPOT % "", warning="saturation")
        self.save("@.tif", lambda state: (spot(state) / spot(state).max()).astype("f4"))
        self.named("images: {dark: 0}", "own maximum")
        for sample in ("u1", "u2"):
            self.save("@.tif", lambda state: np.frombuffer(mono12p(spot(state)), sample).reshape(60, -1))
            self.named(SPOT % "", "packed")

    def test_light_that_moves(self):
        random = np.random.default_rng(3)
        for trial in range(8):
            sliced = trial % 2 == 1
            reach = (12, 25, 45, 70)[trial // 2]
            centers = dict(zip(STATES, 128 + random.uniform(-reach, reach, (6, 2))))
            if trial >= 6:
                centers = dict(zip(STATES, [(60, 120), (190, 131)] * 3))
            self.save(
                "@.tif",
                lambda state: frame(state, (256, 256), centers[state], 40 if sliced else 9, SLICES if sliced else BEAM),
            )
            with self.subTest(trial=trial):
                self.check("cell: {slices: 8}\n" * sliced + SPOT % "", SLICES if sliced else BEAM)
        by_hand = ", ".join(f"{state}: {list(center)}" for state, center in centers.items())
        self.check("cell: {slices: 8}\n" + SPOT % f"centers_px: {{{by_hand}}}", SLICES)
        self.named(SPOT % "centers_px: [[1, 2]]", "centers_px.*H, V, D, A, R, L")

        self.fresh()
        for volts in (1, 2, 3):
            self.save(
                f"{volts}Vpp/@.tif",
                lambda state: spot(state, shape=random.integers(56, 72, 2), waist=9, center=random.uniform(20, 36, 2)),
            )
        self.check(SPOT % "")

    def test_a_matrix_that_was_cut_short_is_right_or_named(self):
        for make, yaml, expected in ((spot, SPOT % "", BEAM), (frame, PLATE % "", SLICES)):
            self.save("@.txt", make, lambda path, image: np.savetxt(path, image, "%d"))
            for state in "HD":
                for rows in range(32, 60, 3):
                    np.savetxt(self.folder / f"{state}.txt", make(state)[:rows], "%d")
                    with self.subTest(make=make.__name__, state=state, rows=rows):
                        self.assertEqual(self.run_on(self.folder, yaml), 0, self.said)
                        if not re.search(f"warning: .*end inside the beam.*{state}.txt", self.said):
                            self.assertGreater(rows, 40)
                            self.assertLess(abs(self.vectors() - expected).max(), 0.02, self.said)
                np.savetxt(self.folder / f"{state}.txt", make(state)[:20], "%d")
                self.named(yaml, f"{state}.txt.*cut short")
                np.savetxt(self.folder / f"{state}.txt", make(state), "%d")

    def test_a_sliced_plate_as_one_beam_gets_a_hint(self):
        self.save("@.tif", frame)
        self.named(SPOT % "", "cell.slices")
        self.save("@.tif", lambda state: spot(state, vectors=BEAM / 3))
        self.check(SPOT % "", BEAM / 3)

    def test_names(self):
        for names, pattern, expected in [
            (["340mVpp_@", "1.5Vpp_@"], "{vpp}Vpp_{state}", "0.34H 1.5H"),
            (["340 mV_@"], "{vpp}*_{state}", "0.34H"),
            (["c_3pt4Vpp_@", "c_12dot25Vpp_@", "c_.5Vpp_@"], "*{vpp}Vpp_{state}", "0.5H 3.4H 12.25H"),
            (["3pt4Vpp/@", ".5Vpp/@"], "", "0.5H 3.4H"),
            (["2V_pk-pk/@", "0V/@"], "", "0H 2H"),
            (["off/@", "3Vpp/@"], "{vpp}Vpp/{state}", "0H 3H"),
            (["s_off_@", "s_3Vpp_@"], "", "0H 3H"),
            (["D_in_@", "R_in_@"], "", "D R"),
            (["diagonal input/1Vpp/@"], "", "1D"),
        ]:
            with self.subTest(names=names):
                self.fresh()
                for name in names:
                    self.save(name + ".tif")
                self.save(names[0] + ".txt", str, lambda path, _: path.write_text("Exposure: 10 ms\nGain: 0"))
                self.check(SPOT % (pattern and f"pattern: '{pattern}.tif'"))
                self.assertEqual(" ".join(row["vpp"] + row["input"] for row in self.rows), expected)
        for name, words in [
            ("3 V peak/@", "amplitude"),
            ("3x4Vpp/@", "whole part"),
            ("a_-3Vpp/@", "negative"),
            ("D/3Vpp/@", "input"),
        ]:
            self.fresh()
            self.save(name + ".tif")
            self.named(SPOT % "voltage_unit: vpp", words)
        self.save("laser_off/@.tif")
        self.named(SPOT % "", "left out")

    def test_units_and_backslashes_in_the_experiment_file(self):
        self.save("run/3Vpp_@.tif")
        (self.folder / "darks").mkdir()
        tifffile.imwrite(self.folder / "darks/none.tif", spot("H", peak=0))
        cell = "cell: {material: 6CHBT, thickness_um: %s, twist_deg: %s}\nlight: {wavelength_nm: %s}\n"
        predictions = set()
        for yaml in (
            cell % (35, 40, 632) + "images: {dark: darks/none.tif}",
            cell % ("35 µm", "40°", "0.632um") + "sweep: {frequency_hz: 4 kHz, vpp: [3400 mV], notes: }\n"
            r'images: {dark: "darks\none.tif", pattern: "run\{vpp}Vpp_{state}.tif"}',
        ):
            self.run_on(self.folder, yaml + "\nanalysis: {diagnose: false}")
            predictions.add((self.rows[0]["pred_s1"], self.rows[0]["s1"]))
        self.assertEqual(len(predictions), 1)
        for wrong in (cell % ("35 Hz", 0, 632), "sweep: {vpp: [3 Vrms]}"):
            self.named(wrong, "expected a number")

    def test_a_polarimeters_exports(self):
        for name, vector in (("2Vpp.csv", BEAM), ("off.csv", SLICES[1])):
            (self.folder / name).write_text(
                "Device : ;PAX1000VIS\n\nTime[date hh:mm:ss] ; S 0 [mW]; S 1 [mW]; S 2 [mW]; S 3 [mW]; Warning\n"
                + "".join(f"2024-01-01 10:00:0{i};2;{';'.join(map(str, 2 * vector + 0.001 * i))};\n" for i in range(5))
            )
        self.check("", [SLICES[1], BEAM])
        self.assertEqual([row["vpp"] for row in self.rows], ["0", "2"])

    def test_smaller_maps_hold_the_same_light(self):
        self.save("@.tif", frame)
        maps = []
        for keys in ("", "maps_bin: 3, maps_crop: true"):
            (self.folder / "experiment.yaml").write_text(PLATE % "" + f"\nanalysis: {{{keys}}}")
            subprocess.run(
                [PROGRAM, "analyze", self.folder, "--out", self.root / "out"], check=True, capture_output=True
            )
            maps.append(tifffile.imread(self.root / "out/maps/00001_inH.tif"))
        left, top = json.loads((self.root / "out/summary.json").read_text())["maps"]["corner_px"]
        s0, _, s2, _ = maps[0][:, top + 12 : top + 15, left + 15 : left + 18]
        self.assertEqual(maps[1].shape, (4, 17, 17))
        self.assertAlmostEqual(maps[1][2, 4, 5], (s0 * s2).sum() / s0.sum(), 5)

    @unittest.skipUnless(SHARED, "TWISTBENCH_SHARED is not set")
    def test_the_shared_cases(self):
        self.assertEqual(self.run_on(pathlib.Path(SHARED, "captures/pax1000/export.csv")), 0)
        self.assertLess(abs(self.vectors() - [-0.2246, 0.9309, -0.0287]).max(), 0.002)
        table = pandas.read_csv(pathlib.Path(SHARED, "cases/expected.csv"))
        for case, expected in table.groupby("case"):
            with self.subTest(case=case):
                status = self.run_on(pathlib.Path(SHARED, "cases", case))
                if expected.outcome.iloc[0] != "same" and re.search(
                    rf"(?i)(warning|error): .*\b({expected.word.iloc[0]})", self.said
                ):
                    continue
                self.assertEqual(status, 0, self.said)
                self.assertEqual(
                    [(float(row["vpp"] or -1), row["input"]) for row in self.rows],
                    list(zip(expected.vpp.fillna(-1), expected.input)),
                )
                self.assertLess(abs(self.vectors() - expected[["s1", "s2", "s3"]].to_numpy()).max(), 0.02, self.said)
                self.assertTrue(case != "control" or "warning" not in self.said)


if __name__ == "__main__":
    unittest.main()
