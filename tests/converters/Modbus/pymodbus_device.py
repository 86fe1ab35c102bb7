"""Serves registers from 40000 as unit 7 with pymodbus, and prints each write. Arguments: a TCP port or a serial device, then the words."""
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartSerialServer, StartTcpServer
from pymodbus.transaction import ModbusRtuFramer


class Registers(ModbusSequentialDataBlock):
    def setValues(self, address, values):
        super().setValues(address, values)
        print(f"{address}:", *values, flush=True)


port, *words = sys.argv[1:]
unit = ModbusSlaveContext(hr=Registers(40000, [int(word) for word in words]), zero_mode=True)
context = ModbusServerContext(slaves={7: unit}, single=False)
if port.isdigit():
    StartTcpServer(context=context, address=("127.0.0.1", int(port)), allow_reuse_address=True)
else:
    StartSerialServer(context=context, port=port, framer=ModbusRtuFramer, baudrate=9600)
