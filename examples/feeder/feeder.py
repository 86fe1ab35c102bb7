#!/usr/bin/env python3
"""A 400 V feeder in real time, as the far end of the three nodes in fleet.yaml. docs/simulators.md says how to run it.

    grid -- meter -- school -- houses -- farm -- mill
                 150 m     150 m     200 m   200 m

Ten times a second it takes the nodes' references, solves the power flow with power-grid-model, and sends each node what its converters
give. Twice a second it publishes the meter. No node knows of the houses or of the losses in the cables.
"""
import argparse
import math
import select
import socket
import statistics
import struct
import time

import paho.mqtt.client as mqtt
from power_grid_model import LoadGenType, PowerGridModel, initialize_array

METER, SCHOOL, HOUSES, FARM, MILL = BUSES = range(5)
CABLE_KM = [0.15, 0.15, 0.2, 0.2]
OHMS_PER_KM = complex(0.21, 0.08)  # About those of a 150 mm2 aluminium cable.
HOUSES_W = [10_000, 30_000, 45_000, 5_000]

STEP_S = 0.1
STEPS_PER_READING = 5
STEPS_PER_LOAD = 300
LAG_S = 0.2
HOLD_S = 3


class Converters:
    """One node's converters. They follow its references with a lag, and go to 0 W when it falls silent."""

    def __init__(self, bus, port, count):
        self.bus = bus
        self.layout = struct.Struct(f">{count}f")
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", port))
        self.node = ("127.0.0.1", port + 1)
        self.references = self.watts = [0.0] * count
        self.heard_at = -math.inf

    def step(self):
        while select.select([self.socket], [], [], 0)[0]:
            datagram, sender = self.socket.recvfrom(1024)
            if sender == self.node and len(datagram) == self.layout.size:
                self.references, self.heard_at = self.layout.unpack(datagram), time.monotonic()
        if time.monotonic() - self.heard_at > HOLD_S:
            self.references = [0.0] * len(self.watts)
        share = 1 - math.exp(-STEP_S / LAG_S)
        self.watts = [watts + share * (reference - watts) for watts, reference in zip(self.watts, self.references)]
        self.socket.sendto(self.layout.pack(*self.watts), self.node)


def table(dataset, component, **columns):
    rows = initialize_array(dataset, component, len(columns["id"]))
    for name, values in columns.items():
        rows[name] = values
    return rows


class Feeder:
    """A balanced power flow, with one injection at each bus. Every component needs an id of its own."""

    INJECTIONS = [20 + bus for bus in BUSES]

    def __init__(self):
        ohms = [km * OHMS_PER_KM for km in CABLE_KM]
        self.model = PowerGridModel({
            "node": table("input", "node", id=BUSES, u_rated=400),
            "line": table("input", "line", id=[10 + bus for bus in BUSES[1:]], from_node=BUSES[:-1], to_node=BUSES[1:],
                          from_status=1, to_status=1, r1=[z.real for z in ohms], x1=[z.imag for z in ohms], c1=0, tan1=0, i_n=270),
            "sym_gen": table("input", "sym_gen", id=self.INJECTIONS, node=BUSES, status=1, type=LoadGenType.const_power,
                             p_specified=0, q_specified=0),
            "source": table("input", "source", id=[30], node=METER, status=1, u_ref=1.0),
        })

    def solve(self, watts_by_bus):
        """Returns the export at the meter and the losses, in watts, and the highest voltage."""
        watts = [watts_by_bus.get(bus, 0) for bus in BUSES]
        self.model.update(update_data={"sym_gen": table("update", "sym_gen", id=self.INJECTIONS, p_specified=watts)})
        flow = self.model.calculate_power_flow()
        return -flow["source"]["p"][0], sum(flow["line"]["p_from"] + flow["line"]["p_to"]), max(flow["node"]["u"])


def report(houses_w, history, target_w):
    """Prints the means of the second half of a load's time, the worst miss in it, and when the miss last exceeded 1 %."""
    misses = [abs(meter_w - target_w) for _, meter_w, _, _ in history]
    settled_s = STEP_S * max((step + 1 for step, miss in enumerate(misses) if miss > 0.01 * abs(target_w)), default=0)
    half = len(history) // 2
    fleet_w, meter_w, losses_w, volts = map(statistics.fmean, zip(*history[half:]))
    print(f"{houses_w:9.0f} {fleet_w:9.0f} {losses_w:9.0f} {meter_w:9.0f} {max(misses[half:]):13.0f} {settled_s:10.1f} {volts:10.0f}",
          flush=True)


def main():
    parser = argparse.ArgumentParser(description="Simulates a low-voltage feeder for two minutes.")
    parser.add_argument("--broker-port", type=int, default=1883, help="the port of the fleet's broker on 127.0.0.1")
    parser.add_argument("--target-w", type=float, default=40_000, help="what the fleet is asked to export, for the report")
    options = parser.parse_args()

    feeder = Feeder()
    nodes = [Converters(SCHOOL, 7010, 1), Converters(FARM, 7020, 2), Converters(MILL, 7030, 1)]
    broker = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    broker.connect("127.0.0.1", options.broker_port)
    broker.loop_start()

    print(" houses_w   fleet_w  losses_w   meter_w  worst_miss_w  settled_s  highest_v", flush=True)
    due = time.monotonic()
    for houses_w in HOUSES_W:
        history = []
        for step in range(STEPS_PER_LOAD):
            due += STEP_S
            time.sleep(max(0, due - time.monotonic()))
            for node in nodes:
                node.step()
            fleet = {node.bus: sum(node.watts) for node in nodes}
            meter_w, losses_w, volts = feeder.solve({**fleet, HOUSES: -houses_w})
            history.append((sum(fleet.values()), meter_w, losses_w, volts))
            if step % STEPS_PER_READING == 0:
                broker.publish("feeder/meter", f"{meter_w:.1f}")
        report(houses_w, history, options.target_w)


if __name__ == "__main__":
    main()
