"""Draws the paper's figures: each solver's time on each instance, on a logarithmic scale."""
from __future__ import annotations

import math

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 900, 420, 70, 20, 60, 70
COLOURS = ["#d95f02", "#7570b3", "#1b9e77"]


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{words}</text>'


def dot(x: float, y: float, colour: str, cut_off: bool) -> str:
    fill = "white" if cut_off else colour
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" stroke="{colour}" fill="{fill}"/>'


def draw(title: str, labels: list[str], series: dict[str, list[tuple[float, bool]]]) -> str:
    """Each series has, for each label, the seconds and whether the run was cut off."""
    powers = [math.log10(seconds) for points in series.values() for seconds, _ in points]
    low, high = math.floor(min(powers)), math.ceil(max(powers))

    def across(index: int) -> float:
        return LEFT + (index + 0.5) * (WIDTH - LEFT - RIGHT) / len(labels)

    def down(power: float) -> float:
        return TOP + (high - power) * (HEIGHT - TOP - BOTTOM) / (high - low)

    parts = [
        '<rect width="100%" height="100%" fill="white"/>',
        text(LEFT, 22, title, 'font-size="15"'),
    ]
    for power in range(low, high + 1):
        parts.append(f'<path d="M{LEFT} {down(power):.1f}H{WIDTH - RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 6, down(power) + 4, f"{10.0 ** power:g} s", 'text-anchor="end"'))
    for index, label in enumerate(labels):
        x, y = across(index) + 4, HEIGHT - BOTTOM + 8
        parts.append(text(x, y, label, f'text-anchor="end" transform="rotate(-90 {x:.1f} {y})"'))
    parts.append(text(WIDTH / 2, HEIGHT - 8, "instance (b.d)", 'text-anchor="middle"'))
    for number, (name, points) in enumerate(series.items()):
        places = [(across(i), down(math.log10(seconds))) for i, (seconds, _) in enumerate(points)]
        line = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
        parts.append(
            f'<polyline points="{line}" fill="none" stroke="{COLOURS[number]}" opacity="0.5"/>'
        )
        parts += [dot(x, y, COLOURS[number], cut) for (x, y), (_, cut) in zip(places, points)]
        parts += [
            dot(LEFT + 5 + 150 * number, 41, COLOURS[number], False),
            text(LEFT + 15 + 150 * number, 45, name),
        ]
    parts += [
        dot(LEFT + 5 + 150 * len(series), 41, "gray", True),
        text(LEFT + 15 + 150 * len(series), 45, "cut off"),
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        'font-family="sans-serif" font-size="12">\n' + "\n".join(parts) + "\n</svg>\n"
    )
