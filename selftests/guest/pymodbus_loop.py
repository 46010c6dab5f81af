#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""pymodbus_loop.py PORT REQUESTS FIRST: read device 1 with asyncio, beside a timer.

Register i holds FIRST + i. It prints how many answers were right, how late the
timer was at worst, and how long the longest request took.
"""

import asyncio
import sys
import time

from pymodbus.client import AsyncModbusSerialClient

COUNT = 4
TICK_S = 0.005


async def watch_loop(delays):
    while True:
        due = time.monotonic() + TICK_S
        await asyncio.sleep(TICK_S)
        delays.append(time.monotonic() - due)


async def main(port, requests, first):
    modbus = AsyncModbusSerialClient(port, baudrate=19200, parity="E", timeout=3, retries=0)
    delays, times, right = [], [], 0
    await modbus.connect()
    # The guest's clock leaps while a page comes from the host, so one request goes untimed.
    await modbus.read_holding_registers(0, count=COUNT, slave=1)
    watcher = asyncio.create_task(watch_loop(delays))
    for start in range(requests):
        began = time.monotonic()
        reply = await modbus.read_holding_registers(start, count=COUNT, slave=1)
        times.append(time.monotonic() - began)
        right += reply.registers == list(range(first + start, first + start + COUNT))
    watcher.cancel()
    print(f"right: {right}\nlate_us: {max(delays) * 1e6:.0f}\nlongest_us: {max(times) * 1e6:.0f}")


asyncio.run(main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
