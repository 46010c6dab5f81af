# SPDX-License-Identifier: GPL-2.0
"""pymodbus_floats.py PORT: prints device 1's floats at holding 10 to 17, for three opens."""

import struct
import sys

from pymodbus.client import ModbusSerialClient

for _ in range(3):
    modbus = ModbusSerialClient(sys.argv[1], baudrate=9600, timeout=20)
    assert modbus.connect()
    registers = modbus.read_holding_registers(10, count=8, slave=1).registers
    print(*struct.unpack(">4f", struct.pack(">8H", *registers)),
          "unseen", modbus.read_holding_registers(18, count=2, slave=1).exception_code,
          "write", modbus.write_register(10, 0, slave=1).exception_code)
    modbus.close()
