#!/usr/bin/env python3
"""Writes the examples' data. All of it is made up, from fixed seeds: run this again and the files are the same."""
import math
import random
from datetime import datetime, timedelta
from pathlib import Path

HERE = Path(__file__).parent
QUARTERS = [datetime(2025, 6, 21) + timedelta(minutes=15 * quarter) for quarter in range(96)]


def write(name, lines):
    (HERE / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def bump(time, hour, hours_wide):
    return math.exp(-(((time.hour + time.minute / 60 - hour) / hours_wide) ** 2))


def household(seed, evening_w):
    """A fridge, breakfast, supper, and now and then a kettle."""
    rng = random.Random(seed)
    for time in QUARTERS:
        kettle = 500 if 6 <= time.hour < 23 and rng.random() < 0.12 else 0
        yield 120 + 80 * rng.random() + 700 * bump(time, 7.5, 1) + evening_w * bump(time, 19, 2) + kettle


def roof(seed):
    """A 5 kW array, with cloud in the afternoon."""
    rng = random.Random(seed)
    for time in QUARTERS:
        sun = max(0, math.sin(math.pi * (time.hour + time.minute / 60 - 5.5) / 15)) ** 1.6
        yield 4600 * sun * (1 - 0.7 * rng.random() * bump(time, 15, 1.5))


def regulation(seed):
    """Twenty minutes of a fast signal: a damped swing driven by noise, which averages out as batteries need."""
    rng = random.Random(seed)
    level = rate = 0.0
    for _ in range(600):
        yield max(-1, min(1, level))
        rate += -0.004 * level - 0.12 * rate + rng.gauss(0, 0.018)
        level += rate


def frequency_event(seed):
    """Two minutes of a 50 Hz grid that loses 5 % of its generation at 10 s. Inertia slows the fall, and governors end it."""
    rng = random.Random(seed)
    deviation = governors = reserve = wander = 0.0  # all per unit
    for step in range(1200):
        yield 50 * (1 + deviation)
        wander += -0.02 * wander + rng.gauss(0, 0.0004)
        lost = 0.05 if step >= 100 else 0
        deviation += 0.1 * (governors + reserve + wander - lost - 2 * deviation) / 12
        governors += 0.1 * (-10 * deviation - governors) / 6
        reserve += 0.1 * -0.25 * deviation


# The layouts differ on purpose: an inverter portal's export, and a meter's with one column to a home.
write(
    "neighbourhood/roof.csv",
    ["Zeit;Ertrag [Wh]"] + [f"{time:%d.%m.%Y %H:%M};" + f"{watts / 4:.1f}".replace(".", ",") for time, watts in zip(QUARTERS, roof(1))],
)
homes = zip(household(2, 1500), household(3, 2200), household(4, 900), household(5, 1800))
write(
    "neighbourhood/loads.csv",
    ["time,ash (kW),birch (kW),cedar (kW),elm (kW)"]
    + [f"{time:%H:%M}," + ",".join(f"{watts / 1000:.2f}" for watts in row) for time, row in zip(QUARTERS, homes)],
)
write("regulation/signal.csv", ["seconds,signal"] + [f"{2 * step},{value:.4f}" for step, value in enumerate(regulation(6))])
write("frequency/event.csv", ["seconds,frequency (Hz)"] + [f"{step / 10:.1f},{hz:.3f}" for step, hz in enumerate(frequency_event(8))])
write("farm/house.csv", ["time,house (W)"] + [f"{time:%H:%M},{1.5 * watts:.0f}" for time, watts in zip(QUARTERS, household(7, 1800))])
