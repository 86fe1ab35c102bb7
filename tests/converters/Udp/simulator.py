"""A simulator that shares no code with ours. It answers two references with half of each, and 49.75 Hz.

Usage: simulator.py PORT rtds|opal-rt. Before each answer it sends one that is short, one that is not finite, and one from another port.
"""
import socket
import struct
import sys

port, layout = int(sys.argv[1]), sys.argv[2]
own, stranger = socket.socket(type=socket.SOCK_DGRAM), socket.socket(type=socket.SOCK_DGRAM)
own.bind(("127.0.0.1", port))
stranger.bind(("127.0.0.1", 0))
print("ready", flush=True)
sequence = 0


def pack(*values):
    global sequence
    sequence += 1
    return struct.pack(">3f", *values) if layout == "rtds" else struct.pack("<hih3d", 7, sequence, 24, *values)


while True:
    datagram, node = own.recvfrom(100)
    *header, first, second = struct.unpack(">2f" if layout == "rtds" else "<hih2d", datagram)
    print(*header, first, second, flush=True)
    own.sendto(pack(111, 111, 50)[:-1], node)
    own.sendto(pack(222, float("nan"), 50), node)
    stranger.sendto(pack(333, 333, 50), node)
    own.sendto(pack(first / 2, second / 2, 49.75), node)
