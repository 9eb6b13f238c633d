"""For Windows' Python: a bridge to the camera or the generator that `twistbench simulate` serves, as ROLE ADDRESS."""
import os
import socket
import sys
import types

from twistbench import bridge

ROLE, ADDRESS = sys.argv[1:3]


def connect():
    host, port = ADDRESS.removeprefix("tcp://").split(":")
    return socket.create_connection((host, port)).makefile("rwb", 0)


class Camera:
    full_scale = 4095

    def set_exposure_ms(self, ms):
        self.ms = ms
        return ms

    def snap(self):
        os.write(1, b"a library's chatter\n")
        if os.path.exists("unplugged"):
            raise OSError("the camera is unplugged")
        with connect() as link:
            link.write(f"FRAME {self.ms / 1000}\n".encode())
            width, height = map(int, link.readline().split())
            counts = b""
            while missing := 2 * width * height - len(counts):
                counts += link.read(missing)
        return types.SimpleNamespace(shape=(height, width), data=counts)


class Generator:
    def __init__(self):
        self.link = connect()

    def ask(self, query):
        self.link.write(query.encode() + b"\n")
        return self.link.readline().decode().strip()

    def apply(self, waveform, frequency_hz, vpp):
        self.link.write(f"OUTP:LOAD INF\nFUNC SIN\nFREQ {frequency_hz}\nVOLT:OFFS 0\nVOLT {vpp}\n".encode())

    def set_output(self, on):
        self.ask(f"OUTP {int(on)}\nOUTP?")

    def read(self):
        queries = {"frequency_hz": "FREQ?", "vpp": "VOLT?", "offset_v": "VOLT:OFFS?", "output_on": "OUTP?"}
        return {"waveform": "sine", **{key: float(self.ask(query)) for key, query in queries.items()}}


# This Python has no numpy, and the counts come as the protocol wants them.
bridge._counts = lambda frame: frame
bridge.serve(Camera() if ROLE == "camera" else Generator())
