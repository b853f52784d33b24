"""Monte Carlo off the web server's time: a page asks for a run, and shows it once it has finished."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

from celery import shared_task

from common.db.background import after_commit
from common.db.transactions import writing
from common.errors import Refusal
from common.files.storage import canonical_json, sha256
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.frozen import calculate
from procedures.metrology.monte_carlo import DEFAULT_PROBABILITY, MOST_DIGITS, Simulation, simulate
from procedures.models import ProcedureVersion, SimulationRun
from procedures.uncertainty import budgets


def budget_request(document: budgets.BudgetDocument) -> str:
    return canonical_json({"format": 1, "budget": document.model_dump(mode="json")})


def row_request(version: ProcedureVersion, document: RecordDocument, item: str, row: int, result: str) -> str:
    """It holds the one row, so that a change to another does not call for a new run."""
    item_data = document.items[item]
    one_row_item = item_data.model_copy(update={"rows": [item_data.rows[row]]})
    one_row_record = document.model_copy(update={"items": {item: one_row_item}})
    record = one_row_record.model_dump(mode="json")
    return canonical_json({"format": 1, "version": version.pk, "record": record, "result": result})


def run_of(request: str) -> SimulationRun | None:
    return SimulationRun.objects.filter(key=sha256(request)).first()


def simulation_of(run: SimulationRun | None) -> Simulation | None:
    if run and run.result:
        return Simulation(**run.result)
    return None


@writing()
def ask_for(request: str) -> None:
    run, _ = SimulationRun.objects.get_or_create(key=sha256(request), defaults={"request": request})
    if not run.finished:
        after_commit(run_simulation, run.pk)


def _simulate_row(request: dict[str, Any]) -> Simulation | None:
    procedure = ProcedureVersion.objects.get(pk=request["version"]).definition
    record = RecordDocument.model_validate(request["record"])
    # The request holds one item, with one row.
    (figures,) = calculate(procedure, record).items.values()
    row = figures.rows[0]
    if row.model is None:
        return None
    name = request["result"]
    result = row.results[name]
    if result.budget is None:
        return None
    defaults = budgets.MonteCarlo()
    return simulate(
        row.model,
        name,
        float(result.value),
        result.budget,
        trials=defaults.trials,
        seed=defaults.seed,
        p=figures.item.probability or DEFAULT_PROBABILITY,
        digits=min(figures.item.rounding.digits, MOST_DIGITS),
    )


def _simulate(request: dict[str, Any]) -> Simulation | None:
    if "budget" in request:
        document = budgets.BudgetDocument.model_validate(request["budget"])
        return budgets.evaluate(document).simulation
    return _simulate_row(request)


@shared_task(name="procedures.tasks.run_simulation")  # Messages already in a queue carry this name.
def run_simulation(pk: int) -> None:
    waiting = SimulationRun.objects.filter(pk=pk, finished=False)
    run = waiting.first()
    if run is None:
        return
    try:
        simulation = _simulate(json.loads(run.request))
    except Refusal as refusal:
        waiting.update(finished=True, refusal=asdict(refusal.message))
    else:
        waiting.update(finished=True, result=asdict(simulation) if simulation else None)


def run_pending() -> None:
    for pk in SimulationRun.objects.filter(finished=False).values_list("pk", flat=True):
        after_commit(run_simulation, pk)
