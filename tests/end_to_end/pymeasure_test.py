"""PyMeasure's own drivers, written against the real instruments, work against `simulate`."""
import contextlib
import pathlib
import subprocess
import sys
import tempfile
import unittest

from pymeasure.adapters import VISAAdapter
from pymeasure.instruments.agilent import Agilent33220A, Agilent33500
from pymeasure.instruments.hp import HP33120A

PROGRAM = sys.argv.pop(1)


@contextlib.contextmanager
def simulated(model):
    with tempfile.TemporaryDirectory() as folder:
        file = pathlib.Path(folder, "bench.yaml")
        file.write_text(f"bench: {{generator: {{model: {model}}}}}")
        with subprocess.Popen([PROGRAM, "simulate", file], stdout=subprocess.PIPE, text=True) as server:
            try:
                scheme, place = server.stdout.readline().split()[1].split("://")
                resource = f"ASRL{place}::INSTR"
                if scheme == "tcp":
                    resource = f"TCPIP::{place.replace(':', '::')}::SOCKET"
                adapter = VISAAdapter(resource, visa_library="@py", read_termination="\n", timeout=20000)
                assert adapter.connection.write_termination == "\r\n"
                yield adapter
                adapter.connection.close()
            finally:
                server.terminate()


class PyMeasureTest(unittest.TestCase):
    def set_and_read(self, generator, **settings):
        for name, value in settings.items():
            setattr(generator, name, value)
            self.assertEqual(getattr(generator, name), value, name)
        self.assertEqual(int(generator.ask("SYST:ERR?").split(",")[0]), 0)

    def test_33120a(self):
        with simulated("keysight-33120a") as adapter:
            generator = HP33120A(adapter)
            self.assertIn("33120A", generator.id)
            self.set_and_read(generator, frequency=4000, amplitude=2.5, offset=0.5)
            self.assertEqual((generator.min_amplitude, generator.max_amplitude), (0.05, 10))
            self.set_and_read(generator, shape="square", amplitude_units="Vrms")

    def test_33220a(self):
        with simulated("keysight-33220a") as adapter:
            self.set_and_read(Agilent33220A(adapter), shape="SQU", frequency=4000, amplitude=2.5, offset=0.5,
                              voltage_high=2, square_dutycycle=30, burst_state=True, output=True)

    def test_33500_doubles_its_stated_volts_at_high_z(self):
        with simulated("keysight-33500") as adapter:
            generator = Agilent33500(adapter)
            self.set_and_read(generator, shape="SIN", frequency=4000, amplitude=2.5, amplitude_unit="VPP", output="ON")
            generator.output_load = "INF"
            self.assertEqual((generator.output_load, generator.amplitude), (9.9e37, 5))


if __name__ == "__main__":
    unittest.main()
