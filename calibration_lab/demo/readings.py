"""The demo's readings: each specification's printed data, and invented points around them."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from procedures.engine import loader
from procedures.engine.calculation.document import ItemData

Rows = list[dict[str, Any]]
FIFTHS = range(1, 6)


def _near(value: int, step: str, steps: int) -> str:
    return str(value + Decimal(step) * steps)


def _short_circuit(drift: int) -> dict[str, Rows]:
    current = {"range": "2000", "resolution": "0.1", "shunt": "25"}
    voltage = {"range": "10", "resolution": "0.001"}
    temperature = {"sensor": "K", "range": "1000", "resolution": "0.1"}
    return {
        "current": [
            {**current, "voltage": "12.5482", "indicated": _near(503, "0.7", drift)},
            {**current, "voltage": "25.1351", "indicated": "1006.2"},
            {**current, "voltage": "44.9127", "indicated": _near(1803, "2.1", drift)},
        ],
        "resistance": [{"resolution": "0.01", "measured": _near(3, "0.04", 3 + drift)}],
        "variable_resistance": [
            {"resolution": "0.1", "nominal": "20", "measured": "19.6"},
            {"resolution": "0.1", "nominal": "80", "measured": "77.3"},
        ],
        "voltage": [
            {**voltage, "channel": channel, "standard": f"{2 * n}.000", "indicated": _near(2 * n, "0.001", steps)}
            for channel in (1, 2)
            for n in FIFTHS
            for steps in [2 * n - 1 if channel == 1 else -n - drift * n]
        ],
        "temperature": [
            {**temperature, "channel": channel, "standard": f"{200 * n}.0", "indicated": _near(200 * n, "0.1", steps)}
            for channel in (1, 2)
            for n in FIFTHS
            for steps in [n if channel == 1 else 1 - n - drift]
        ],
    }


def _crush() -> dict[str, Rows]:
    def runs(force: int) -> list[str]:
        return (
            ["599.27", "599.43", "599.14"]
            if force == 600
            else [_near(force, "0.01", -force // 9 + run) for run in (0, 7, -6)]
        )

    forces = [
        {"range": "600", "resolution": "0.01", "standard": 120 * n, "indicated": runs(120 * n), "zero": ["0.00"] * 3}
        for n in FIFTHS
    ]
    travel = ["199.8", "399.7", "599.6", "799.7", "999.8"]
    return {
        "force": forces,
        "displacement": [
            {"range": "1000", "resolution": "0.1", "standard": 200 * n, "indicated": travel[n - 1]} for n in FIFTHS
        ],
        "radius": [{"nominal": "75", "measured": ["75.3", "75.2", "75.3"]}],
        "speed": [
            {"set": "1", "distance": ["179.1", "178.8", "179.5"], "time": ["180.0"] * 3},
            {"set": "2", "distance": ["358.2", "356.4", "360.0"], "time": ["180.0"] * 3},
            {"set": "5", "distance": ["596.5", "597.8", "595.9"], "time": ["120.0"] * 3},
        ],
    }


def _supply() -> dict[str, Rows]:
    return {
        "voltage": [
            {"resolution": "0.01", "indicated": shown, "standard": true}
            for shown, true in (("6.00", "6.001"), ("12.00", "12.004"))
        ],
        "current": [
            {"resolution": "1", "indicated": shown, "standard": true}
            for shown, true in (("1000", "997"), ("2000", "1994"))
        ],
        "ripple": [{"rated": "12", "resolution": "1", "measured": "305"}],
        "load_regulation": [{"rated": "12", "resolution": "0.001", "loaded": "11.992", "unloaded": "12.004"}],
        "voltage_stability": [
            {
                "rated": "12",
                "resolution": "0.001",
                "duration": "10",
                "readings": ["12.004", "12.006", "12.001", "12.003", "12.005"],
            }
        ],
        "current_stability": [
            {"rated": "2000", "resolution": "1", "duration": "10", "readings": ["1994", "1996", "1991", "1993", "1995"]}
        ],
    }


def _series(key: str, item: str) -> list[dict[str, Any]]:
    if item == "resistance":
        return [{"readings": ["3.12", "3.15", "3.10", "3.13", "3.11", "3.14", "3.12", "3.09", "3.13", "3.12"]}]
    printed = (example.items[item] for example in loader.built_in(key).examples if item in example.items)
    return next((data["repeatability"] for data in printed), [])


def items(key: str, drift: int = 0) -> Iterator[tuple[str, ItemData]]:
    rows = {
        "battery-short-circuit": _short_circuit(drift),
        "battery-crush": _crush(),
        "switching-power-supply": _supply(),
        "conductor-resistance": {"r20": loader.built_in("conductor-resistance").examples[0].items["r20"]["rows"]},
    }[key]
    for item, lines in rows.items():
        yield item, ItemData.model_validate({"rows": lines, "repeatability": _series(key, item)})


def discharge_log() -> bytes:
    """A meter's log across the shunt, whose peak is the specification's 25.1351 V."""
    shape = (
        [0.0004] * 20 + [25.1351 * (n / 8) ** 0.5 for n in range(1, 9)] + [25.1351 * 0.985**n for n in range(1, 273)]
    )
    return (
        "Model,DEMO-8500\n\nTime (s),Voltage (V)\n" + "".join(f"{n / 100:.2f},{v:.4f}\n" for n, v in enumerate(shape))
    ).encode()
