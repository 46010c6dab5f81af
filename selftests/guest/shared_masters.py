#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""shared_masters.py pymodbus|asyncio|pyserial [PORT FIRST]: poll device 1 for ever.

Each reads four registers from FIRST on, and ends at the first answer that is
missing or wrong. Register i holds 100 + i.

Without PORT it obeys the orders of ../clients/driver.h.
"""

import inspect
import itertools
import logging
import struct
import sys

import serial

COUNT = 4
LINE = {"baudrate": 19200, "parity": "E"}


def request(modbus, address, start, count):
    """The name for a device's address changed in pymodbus 3.10."""
    read = modbus.read_holding_registers
    name = "device_id" if "device_id" in inspect.signature(read).parameters else "slave"
    return read(start, count=count, **{name: address})


def registers_of(reply):
    if reply.isError():
        raise OSError(reply)
    return reply.registers


class Pymodbus:
    def __init__(self, port, timeout):
        from pymodbus.client import ModbusSerialClient

        self.modbus = ModbusSerialClient(port, timeout=timeout, retries=0, **LINE)
        # Version 3.0 rounds its timeout down to whole seconds.
        if hasattr(self.modbus, "params"):
            self.modbus.params.timeout = timeout
        assert self.modbus.connect()

    def read(self, address, start, count):
        return registers_of(request(self.modbus, address, start, count))

    def close(self):
        self.modbus.close()


class Asyncio:
    def __init__(self, port, timeout):
        import asyncio

        self.loop = asyncio.new_event_loop()
        self.loop.run_until_complete(self.connect(port, timeout))

    async def connect(self, port, timeout):
        from pymodbus.client import AsyncModbusSerialClient

        self.modbus = AsyncModbusSerialClient(port, timeout=timeout, retries=0, **LINE)
        await self.modbus.connect()
        assert self.modbus.connected
        # Version 3.0 does not pass its timeout on.
        if hasattr(self.modbus, "protocol"):
            self.modbus.protocol.params.timeout = timeout

    async def ask(self, address, start, count):
        return await request(self.modbus, address, start, count)

    async def disconnect(self):
        import asyncio

        closing = self.modbus.close()
        if closing:
            await closing
        # The port is closed by a later pass of the loop.
        await asyncio.sleep(0.1)

    def read(self, address, start, count):
        return registers_of(self.loop.run_until_complete(self.ask(address, start, count)))

    def close(self):
        self.loop.run_until_complete(self.disconnect())
        self.loop.close()


def crc(body):
    value = 0xFFFF
    for byte in body:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return struct.pack("<H", value)


class Pyserial:
    """As scripts do: lock the port, flush it, write, drain and read."""

    def __init__(self, port, timeout):
        self.line = serial.Serial(port, exclusive=True, timeout=timeout, **LINE)

    def read(self, address, start, count):
        body = struct.pack(">BBHH", address, 3, start, count)
        head = bytes([address, 3, 2 * count])
        self.line.reset_input_buffer()
        self.line.write(body + crc(body))
        self.line.flush()
        reply = self.line.read(len(head) + 2 * count + 2)
        if not reply.startswith(head) or reply[-2:] != crc(reply[:-2]):
            raise OSError(f"no valid reply: {reply.hex()}")
        return list(struct.unpack(f">{count}H", reply[len(head):-2]))

    def close(self):
        self.line.close()


def poll(master, first):
    for start in itertools.cycle(range(first, first + 20)):
        values = master.read(1, start, COUNT)
        assert values == list(range(100 + start, 100 + start + COUNT)), values


def obey(library):
    logging.disable()
    for line in sys.stdin:
        verb, *words = line.split()
        values = []
        try:
            if verb == "open":
                master = library(words[0], int(words[1]) / 1000)
            elif verb == "read":
                values = master.read(*map(int, words))
            else:
                master.close()
            print("ok", *values, flush=True)
        except Exception as error:
            print("failed", repr(error), flush=True)


chosen = {"pymodbus": Pymodbus, "asyncio": Asyncio, "pyserial": Pyserial}[sys.argv[1]]
if len(sys.argv) > 2:
    poll(chosen(sys.argv[2], 60), int(sys.argv[3]))
else:
    obey(chosen)
