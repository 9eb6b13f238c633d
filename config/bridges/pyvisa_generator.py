"""A generator through PyVISA, with the commands of a Keysight 33500. It has run only against twistbench's simulator.

generator: {model: bridge, command: [python3, pyvisa_generator.py, "GPIB0::10::INSTR"], max_vpp: 15}

A second argument chooses the VISA library, such as @py.
"""

import sys
from typing import Any

import pyvisa

from twistbench.bridge import serve


class VisaGenerator:
    def __init__(self, resource: str, library: str = "") -> None:
        manager = pyvisa.ResourceManager(library)
        self.link: Any = manager.open_resource(resource, read_termination="\n", write_termination="\n", timeout=3000)
        self.is_plain = False

    def apply(self, waveform: str, frequency_hz: float, vpp: float) -> None:
        # A reset ends any modulation, burst or sweep, which read() could not see. The output is off at this point.
        if not self.is_plain:
            for command in ("*RST", "*CLS", "OUTP:LOAD INF", "VOLT:UNIT VPP", "VOLT:OFFS 0"):
                self.link.write(command)
            self.is_plain = True
        self.link.write("FUNC " + {"sine": "SIN", "square": "SQU"}[waveform])
        self.link.write(f"FREQ {frequency_hz}")
        self.link.write(f"VOLT {vpp}")
        error = self.link.query("SYST:ERR?")
        if int(error.split(",")[0]) != 0:
            raise RuntimeError(error)

    def set_output(self, on: bool) -> None:
        self.link.write("OUTP ON" if on else "OUTP OFF")

    def read(self) -> dict[str, object]:
        shape = self.link.query("FUNC?").strip()
        # A generator that expects a load of R ohms gives more than it says into an open circuit.
        open_circuit = 1 + 50 / float(self.link.query("OUTP:LOAD?"))
        return {
            "waveform": {"SIN": "sine", "SQU": "square"}.get(shape, shape),
            "frequency_hz": float(self.link.query("FREQ?")),
            "vpp": float(self.link.query("VOLT?")) * open_circuit,
            "offset_v": float(self.link.query("VOLT:OFFS?")) * open_circuit,
            "output_on": self.link.query("OUTP?").strip() in ("1", "ON"),
        }

    def close(self) -> None:
        self.link.close()


if __name__ == "__main__":
    serve(VisaGenerator(*sys.argv[1:]))
