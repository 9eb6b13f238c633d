"""A lab's bridge to one of the instruments that `twistbench simulate` serves: ROLE ADDRESS [FAULT CALL COUNT]."""

import os
import pathlib
import socket
import sys
import time

import numpy as np
import serial

from twistbench.bridge import serve

print("a library's banner, with no end of line", end="", flush=True)


def connect(address):
    host, port = address.removeprefix("tcp://").split(":")
    return socket.create_connection((host, port)).makefile("rwb")


class Camera:
    full_scale = 4095

    def __init__(self, address):
        self.address = address

    def set_exposure_ms(self, ms):
        self.ms = ms
        return ms

    def snap(self):
        os.write(1, b"a library's chatter\n")
        with connect(self.address) as link:
            link.write(f"FRAME {self.ms / 1000}\n".encode())
            link.flush()
            width, height = map(int, link.readline().split())
            return np.asfortranarray(np.frombuffer(link.read(2 * width * height), "<u2").reshape(height, width))

    def set_open(self, is_open):
        with connect(self.address) as link:
            link.write(b"SHUTTER open\n" if is_open else b"SHUTTER close\n")
            link.flush()
            link.readline()


class Mount:
    def __init__(self, address):
        self.link = serial.Serial(address.removeprefix("serial://"), timeout=5)
        self.pulses_per_deg = int(self.ask("in")[-8:], 16) / 360
        self.ask("ho0")

    def ask(self, command):
        self.link.write(b"0" + command.encode())
        return self.link.readline().decode().strip()

    def move_deg(self, angle):
        self.ask(f"ma{round(angle * self.pulses_per_deg):08X}")

    def angle_deg(self):
        return int.from_bytes(bytes.fromhex(self.ask("gp")[-8:]), "big", signed=True) / self.pulses_per_deg


def generator(address):
    sys.path.insert(0, str(pathlib.Path(__file__).parents[2] / "config/bridges"))
    from pyvisa_generator import VisaGenerator

    return VisaGenerator("TCPIP::{}::{}::SOCKET".format(*address.removeprefix("tcp://").split(":")), "@py")


def break_call(device, fault, name, count):
    """The COUNTth call goes wrong."""
    sound, calls = getattr(device, name), []

    def call(*arguments):
        calls.append(arguments)
        if len(calls) == int(count):
            if fault == "raise":
                raise OSError("the maker's library has failed")
            time.sleep(600 if fault == "hang" else 0)
            os._exit(9)
        return sound(*arguments)

    setattr(device, name, call)


if __name__ == "__main__":
    device = {"camera": Camera, "shutter": Camera, "mount": Mount, "generator": generator}[sys.argv[1]](sys.argv[2])
    if sys.argv[3:]:
        break_call(device, *sys.argv[3:])
    serve(device)
