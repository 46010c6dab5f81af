#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""chart.py delivery|sick CSV PICTURE: draw the figures of delivery.c or of sick.c."""

import csv
import math
import sys

from matplotlib.axes import Axes
from matplotlib.figure import Figure

WAY_COLOURS = {"n_rtu": "#4292c6", "n_rtu priority=high": "#08306b", "mbusd": "#a0a0a0"}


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


def draw_delivery(rows: list[dict[str, str]]) -> Figure:
    receivers = list(rows[0])[2:]

    figure = Figure(figsize=(10, 4), layout="constrained")
    panels = figure.subplots(1, len(receivers), sharey=True)
    for axes, receiver in zip(panels, receivers):
        draw_panel(axes, rows, receiver)
    figure.suptitle("Intact frames delivered, %", fontweight="bold")
    figure.supxlabel("kind of traffic", fontsize="medium")
    panels[0].set_ylabel("port and baud rate")
    return figure


def draw_bars(axes: Axes, rows: list[dict[str, str]], column: str) -> None:
    """A group of bars for each set of neighbours, and a bar for each way to the bus."""
    ways = list(dict.fromkeys(row["through"] for row in rows))
    scenes = list(dict.fromkeys(row["neighbours"] for row in rows))
    width = 0.88 / len(ways)
    decimals = 1 if column == "rate" else 0

    for index, way in enumerate(ways):
        values = [float(row[column]) for row in rows if row["through"] == way]
        places = [x + width * (index - (len(ways) - 1) / 2) for x in range(len(scenes))]
        bars = axes.bar(places, values, width, label=way, color=WAY_COLOURS[way])
        axes.bar_label(bars, [f"{value:.{decimals}f}" for value in values], fontsize="small")
    axes.set_xticks(range(len(scenes)), [scene.replace(" + ", ",\n") for scene in scenes])
    axes.set_yticks([])
    axes.tick_params(length=0)
    axes.spines[["left", "right", "top"]].set_visible(False)


def draw_sick(rows: list[dict[str, str]]) -> Figure:
    panels = (("busy client", "rate", "A busy client's polls a second"),
              ("busy client", "worst_ms", "Its longest wait, ms"),
              ("control loop", "mean_ms", "A control loop's mean delay, ms"))

    figure = Figure(figsize=(10, 3.4), layout="constrained")
    for axes, (program, column, title) in zip(figure.subplots(1, 3, width_ratios=(3, 3, 5)),
                                              panels):
        draw_bars(axes, [row for row in rows if row["program"] == program], column)
        axes.set_title(title)
    figure.axes[-1].legend(frameon=False, loc="upper left")
    figure.supxlabel("neighbours: programs that poll absent devices, or are busy",
                     fontsize="medium")
    return figure


def main(chart: str, source: str, picture: str) -> None:
    draw = {"delivery": draw_delivery, "sick": draw_sick}[chart]
    with open(source, newline="", encoding="ascii") as file:
        draw(list(csv.DictReader(file))).savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
