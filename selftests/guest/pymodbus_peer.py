#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""pymodbus_peer.py client|server PORT: Debian's pymodbus, 3.0 or 3.8, at 19200 8E1."""

import sys

from pymodbus.client import ModbusSerialClient
from pymodbus.datastore import (ModbusSequentialDataBlock, ModbusServerContext,
                                ModbusSlaveContext)
from pymodbus.server import StartSerialServer

try:
    from pymodbus import FramerType
    RTU = FramerType.RTU
except ImportError:
    from pymodbus.framer.rtu_framer import ModbusRtuFramer as RTU

REGISTERS = list(range(100, 300))


def client(port):
    modbus = ModbusSerialClient(port, baudrate=19200, parity="E", timeout=10)
    assert modbus.connect()
    for start, count in (0, 1), (5, 10), (70, 125):
        reply = modbus.read_holding_registers(start, count=count, slave=1)
        assert reply.registers == REGISTERS[start:start + count], reply
    assert not modbus.write_register(7, 0xBEEF, slave=1).isError()
    assert modbus.read_holding_registers(7, count=1, slave=1).registers == [0xBEEF]
    assert modbus.read_holding_registers(500, count=1, slave=1).exception_code == 2


def server(port):
    # Its blocks count from 1.
    device = ModbusSlaveContext(hr=ModbusSequentialDataBlock(1, REGISTERS))
    StartSerialServer(context=ModbusServerContext({1: device}, single=False),
                      framer=RTU, port=port, baudrate=19200, parity="E")


{"client": client, "server": server}[sys.argv[1]](sys.argv[2])
