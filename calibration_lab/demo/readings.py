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
    """A reading so many steps from the value, with as many decimals as the step."""
    return str(value + Decimal(step) * steps)


def _voltage_channels(drift: int) -> Rows:
    rows = []
    for channel in (1, 2):
        for point in FIFTHS:
            volts = 2 * point
            error_in_digits = 2 * point - 1 if channel == 1 else -point - drift * point
            row = {
                "range": "10",
                "resolution": "0.001",
                "channel": channel,
                "standard": f"{volts}.000",
                "indicated": _near(volts, "0.001", error_in_digits),
            }
            rows.append(row)
    return rows


def _temperature_channels(drift: int) -> Rows:
    rows = []
    for channel in (1, 2):
        for point in FIFTHS:
            degrees = 200 * point
            error_in_digits = point if channel == 1 else 1 - point - drift
            row = {
                "sensor": "K",
                "range": "1000",
                "resolution": "0.1",
                "channel": channel,
                "standard": f"{degrees}.0",
                "indicated": _near(degrees, "0.1", error_in_digits),
            }
            rows.append(row)
    return rows


def _short_circuit(drift: int) -> dict[str, Rows]:
    current = {"range": "2000", "resolution": "0.1", "shunt": "25"}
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
        "voltage": _voltage_channels(drift),
        "temperature": _temperature_channels(drift),
    }


def _force_runs(force: int) -> list[str]:
    if force == 600:
        return ["599.27", "599.43", "599.14"]
    error_in_digits = -force // 9
    return [_near(force, "0.01", error_in_digits + scatter) for scatter in (0, 7, -6)]


def _crush() -> dict[str, Rows]:
    force = {"range": "600", "resolution": "0.01"}
    displacement = {"range": "1000", "resolution": "0.1"}
    return {
        "force": [
            {**force, "standard": load, "indicated": _force_runs(load), "zero": ["0.00"] * 3}
            for load in (120, 240, 360, 480, 600)
        ],
        "displacement": [
            {**displacement, "standard": 200, "indicated": "199.8"},
            {**displacement, "standard": 400, "indicated": "399.7"},
            {**displacement, "standard": 600, "indicated": "599.6"},
            {**displacement, "standard": 800, "indicated": "799.7"},
            {**displacement, "standard": 1000, "indicated": "999.8"},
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
            {"resolution": "0.01", "indicated": "6.00", "standard": "6.001"},
            {"resolution": "0.01", "indicated": "12.00", "standard": "12.004"},
        ],
        "current": [
            {"resolution": "1", "indicated": "1000", "standard": "997"},
            {"resolution": "1", "indicated": "2000", "standard": "1994"},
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


def _repeatability(key: str, item: str) -> list[dict[str, Any]]:
    if item == "resistance":
        return [{"readings": ["3.12", "3.15", "3.10", "3.13", "3.11", "3.14", "3.12", "3.09", "3.13", "3.12"]}]
    for example in loader.built_in(key).examples:
        if item in example.items:
            return example.items[item]["repeatability"]
    return []


def _conductor() -> dict[str, Rows]:
    example = loader.built_in("conductor-resistance").examples[0]
    return {"r20": example.items["r20"]["rows"]}


def items(key: str, drift: int = 0) -> Iterator[tuple[str, ItemData]]:
    """`drift` moves some of a short-circuit machine's readings, so that its calibrations differ."""
    by_procedure = {
        "battery-short-circuit": _short_circuit(drift),
        "battery-crush": _crush(),
        "switching-power-supply": _supply(),
        "conductor-resistance": _conductor(),
    }
    for item, rows in by_procedure[key].items():
        yield item, ItemData.model_validate({"rows": rows, "repeatability": _repeatability(key, item)})


def discharge_log() -> bytes:
    """A meter's log across the shunt, whose peak is the specification's 25.1351 V."""
    peak = 25.1351
    rest = [0.0004] * 20
    rise = [peak * (sample / 8) ** 0.5 for sample in range(1, 9)]
    decay = [peak * 0.985**sample for sample in range(1, 273)]
    log = "Model,DEMO-8500\n\nTime (s),Voltage (V)\n"
    for sample, volts in enumerate(rest + rise + decay):
        seconds = sample / 100
        log += f"{seconds:.2f},{volts:.4f}\n"
    return log.encode()
