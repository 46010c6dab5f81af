#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""shared_masters.py pymodbus|asyncio|pyserial PORT FIRST: poll device 1 for ever.

Each reads four registers from FIRST on, and ends at the first answer that is
missing or wrong. Register i holds 100 + i.
"""

import asyncio
import itertools
import struct
import sys

import serial

COUNT = 4
LINE = {"baudrate": 19200, "parity": "E", "timeout": 60}


def polls(first):
    for start in itertools.cycle(range(first, first + 20)):
        yield start, list(range(100 + start, 100 + start + COUNT))


def with_pymodbus(port, first):
    from pymodbus.client import ModbusSerialClient

    modbus = ModbusSerialClient(port, **LINE)
    assert modbus.connect()
    for start, due in polls(first):
        reply = modbus.read_holding_registers(start, count=COUNT, slave=1)
        assert reply.registers == due, reply


async def in_event_loop(port, first):
    from pymodbus.client import AsyncModbusSerialClient

    modbus = AsyncModbusSerialClient(port, **LINE)
    await modbus.connect()
    for start, due in polls(first):
        reply = await modbus.read_holding_registers(start, count=COUNT, slave=1)
        assert reply.registers == due, reply


def with_asyncio(port, first):
    asyncio.run(in_event_loop(port, first))


def crc(body):
    value = 0xFFFF
    for byte in body:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return struct.pack("<H", value)


def with_pyserial(port, first):
    """As scripts do: lock the port, flush it, write, drain and read."""
    line = serial.Serial(port, exclusive=True, **LINE)
    for start, due in polls(first):
        request = struct.pack(">BBHH", 1, 3, start, COUNT)
        reply = struct.pack(f">BBB{COUNT}H", 1, 3, 2 * COUNT, *due)
        line.reset_input_buffer()
        line.write(request + crc(request))
        line.flush()
        got = line.read(len(reply) + 2)
        assert got == reply + crc(reply), got


masters = {"pymodbus": with_pymodbus, "asyncio": with_asyncio, "pyserial": with_pyserial}
masters[sys.argv[1]](sys.argv[2], int(sys.argv[3]))
