#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Checks lines of rtuctl read --json: pymodbus must make the same values of their registers."""

import json
import struct
import sys

from pymodbus.payload import BinaryPayloadDecoder

KINDS = {"u": "uint", "s": "int", "f": "float"}
# Of the bytes in a register, and of the registers.
ORDERS = {"abcd": ">>", "cdab": "><", "badc": "<>", "dcba": "<<"}

count = 0
for line in sys.stdin:
    reading = json.loads(line)
    kind, bits = KINDS[reading["type"][0]], reading["type"][1:]
    decoder = BinaryPayloadDecoder.fromRegisters(reading["registers"], *ORDERS[reading["order"]])
    theirs, ours = getattr(decoder, f"decode_{bits}bit_{kind}")(), reading["values"][0]
    if reading["type"] == "f32":
        ours = struct.unpack("f", struct.pack("f", ours))[0]
    if theirs != ours:
        sys.exit(f"pymodbus has {theirs} for {line}")
    count += 1
print(count, "agree")
