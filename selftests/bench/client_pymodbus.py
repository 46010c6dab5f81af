#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""client_pymodbus.py PORT BAUD: a pymodbus master; see client.h."""

import os
import struct
import sys
import time

from pymodbus.client import ModbusSerialClient

ADDRESS = 10
OUTCOME = struct.Struct("=QIHH")


def read_registers(client: ModbusSerialClient, count: int) -> list[int]:
    reply = client.read_holding_registers(0, count=count, slave=ADDRESS)
    return [] if reply.isError() else list(reply.registers)


def main(port: str, baud: str) -> None:
    client = ModbusSerialClient(port, baudrate=int(baud), parity="E")
    if not client.connect():
        sys.exit(f"cannot open {port}")
    while order := os.read(sys.stdin.fileno(), 1):
        values = read_registers(client, order[0]) if order[0] else []
        first, last = (values[0], values[-1]) if values else (0, 0)
        outcome = OUTCOME.pack(time.monotonic_ns(), bool(values), first, last)
        os.write(sys.stdout.fileno(), outcome)


if __name__ == "__main__":
    main(*sys.argv[1:])
