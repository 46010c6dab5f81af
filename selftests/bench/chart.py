#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""chart.py CSV PICTURE: draw the figures that delivery.c prints."""

import csv
import math
import sys

from matplotlib.axes import Axes
from matplotlib.figure import Figure


def label(percent: float) -> str:
    """Round down, so that 100 means every frame."""
    if 99 <= percent < 100:
        return f"{math.floor(percent * 10) / 10:.1f}"
    return str(math.floor(percent))


def draw_panel(axes: Axes, rows: list[dict[str, str]], receiver: str) -> None:
    kinds = list(dict.fromkeys(row["traffic"] for row in rows))
    ports = list(dict.fromkeys(row["port"] for row in rows))
    cells = {(row["port"], row["traffic"]): row[receiver] for row in rows}
    grid = [[float(cells[port, kind]) for kind in kinds] for port in ports]

    axes.imshow(grid, cmap="Blues", vmin=0, vmax=115, aspect="auto")
    for y, line in enumerate(grid):
        for x, percent in enumerate(line):
            axes.text(x, y, label(percent), ha="center", va="center",
                      color="white" if percent > 65 else "black")
    axes.set_title(receiver)
    axes.set_xticks(range(len(kinds)), kinds, rotation=35)
    axes.set_yticks(range(len(ports)), ports)
    axes.tick_params(length=0)


def main(source: str, picture: str) -> None:
    with open(source, newline="", encoding="ascii") as file:
        rows = list(csv.DictReader(file))
    receivers = list(rows[0])[2:]

    figure = Figure(figsize=(10, 4), layout="constrained")
    panels = figure.subplots(1, len(receivers), sharey=True)
    for axes, receiver in zip(panels, receivers):
        draw_panel(axes, rows, receiver)
    figure.suptitle("Intact frames delivered, %", fontweight="bold")
    figure.supxlabel("kind of traffic", fontsize="medium")
    panels[0].set_ylabel("port and baud rate")
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
