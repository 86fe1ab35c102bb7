"""Plays Modbus devices with pymodbus. Arguments: a TCP port or a serial device, then the kind of each unit from 1.

It prints each write as "UNIT ADDRESS: WORDS", and after any change what flows, as "state POWER... grid WATTS controlled COUNT".
Standard input takes "load WATTS" and "UNIT hr|ir ADDRESS WORDS".
"""
import struct
import sys
import threading

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartSerialServer, StartTcpServer
from pymodbus.transaction import ModbusRtuFramer


def words(form, value):
    packed = struct.pack(form, value)
    return list(struct.unpack(f">{len(packed) // 2}H", packed))


def marstek(hr, ir):
    controlled = hr[42000] == 0x55AA
    watts = {1: -hr[42020], 2: hr[42021]}.get(hr[42010], 0) if controlled else 0
    hr[32202:32204], hr[32104] = words(">i", watts), 64
    return watts, controlled


def sungrow(hr, ir):
    controlled = hr[13049] == 2
    watts = {0xAA: -hr[13051], 0xBB: hr[13051]}.get(hr[13050], 0) if controlled else 0
    ir[13021], ir[13000], ir[13022] = abs(watts), 0x19 | (2 if watts < 0 else 4 if watts > 0 else 0), 640
    return watts, controlled


def sungrow_without_flags(hr, ir):
    watts, controlled = sungrow(hr, ir)
    ir[13000], ir[13020] = 0, words(">h", watts // 40)[0]
    return watts, controlled


def huawei(hr, ir):
    controlled = hr[47100] != 0 and hr[47246] == 0 and hr[47083] > 0
    watts = {1: -(hr[47247] << 16 | hr[47248]), 2: hr[47249] << 16 | hr[47250]}[hr[47100]] if controlled else 0
    hr[37765:37767], hr[37760] = words(">i", -watts), 640
    return watts, controlled


def plain(hr, ir):
    return 0, False


class Registers(ModbusSequentialDataBlock):
    def __init__(self, unit):
        super().__init__(0, [0] * 48000)
        self.unit = unit

    def setValues(self, address, values):
        super().setValues(address, values)
        with lock:
            print(f"{self.unit} {address}:", *values)
        update()


def update():
    with lock:
        states = [globals().get(kind, plain)(hr.values, ir.values) for kind, hr, ir in units.values()]
        imported = load - sum(watts for watts, _ in states)
        for kind, _, ir in units.values():
            if kind == "sdm630":
                ir.values[52:54] = words(">f", imported)
        print("state", *(watts for watts, _ in states), "grid", imported, "controlled", sum(on for _, on in states), flush=True)


def obey():
    global load
    for line in sys.stdin:
        first, *rest = line.split()
        if first == "load":
            load = int(rest[0])
        else:
            table, address, *values = rest
            block = units[int(first)][1 if table == "hr" else 2]
            block.values[int(address):int(address) + len(values)] = map(int, values)
        update()


port, *kinds = sys.argv[1:]
load, lock = 0, threading.Lock()
units = {unit: (kind, Registers(unit), Registers(unit)) for unit, kind in enumerate(kinds, 1)}
context = ModbusServerContext({unit: ModbusSlaveContext(hr=hr, ir=ir, zero_mode=True) for unit, (_, hr, ir) in units.items()}, single=False)
update()
threading.Thread(target=obey, daemon=True).start()
if port.isdigit():
    StartTcpServer(context=context, address=("127.0.0.1", int(port)), allow_reuse_address=True)
else:
    StartSerialServer(context=context, port=port, framer=ModbusRtuFramer, baudrate=9600)
