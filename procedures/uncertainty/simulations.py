"""Monte Carlo off the web server's time: a page asks for a run, and shows it once it has finished."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

from celery import shared_task

from common.db.background import after_commit
from common.db.transactions import writing
from common.errors import Refusal
from common.files.storage import canonical, sha256
from procedures.engine.calculation.document import RecordDocument
from procedures.engine.calculation.frozen import calculate
from procedures.metrology.monte_carlo import Simulation, simulate
from procedures.models import ProcedureVersion, SimulationRun
from procedures.uncertainty import budgets


def budget_request(document: budgets.BudgetDocument) -> str:
    return canonical({"format": 1, "budget": document.model_dump(mode="json")})


def row_request(version: ProcedureVersion, document: RecordDocument, item: str, row: int, result: str) -> str:
    data = document.items[item]
    alone = document.model_copy(update={"items": {item: data.model_copy(update={"rows": [data.rows[row]]})}})
    return canonical({"format": 1, "version": version.pk, "record": alone.model_dump(mode="json"), "result": result})


def run_of(request: str) -> SimulationRun | None:
    return SimulationRun.objects.filter(key=sha256(request)).first()


def simulation_of(run: SimulationRun | None) -> Simulation | None:
    return Simulation(**run.result) if run and run.result else None


@writing()
def ask_for(request: str) -> None:
    run, _ = SimulationRun.objects.get_or_create(key=sha256(request), defaults={"request": request})
    if not run.finished:
        after_commit(run_simulation, run.pk)


def _simulate(request: dict[str, Any]) -> Simulation | None:
    if "budget" in request:
        return budgets.evaluate(budgets.BudgetDocument.model_validate(request["budget"])).simulation
    procedure = ProcedureVersion.objects.get(pk=request["version"]).definition
    (figures,) = calculate(procedure, RecordDocument.model_validate(request["record"])).items.values()
    row, name, settings = figures.rows[0], request["result"], budgets.MonteCarlo()
    if row.model is None or (budget := row.results[name].budget) is None:
        return None
    value, digits, p = (
        float(row.results[name].value),
        min(figures.item.rounding.digits, 2),
        figures.item.probability or 0.95,
    )
    return simulate(row.model, name, value, budget, trials=settings.trials, seed=settings.seed, p=p, digits=digits)


@shared_task(name="procedures.tasks.run_simulation")  # Messages already in a queue carry this name.
def run_simulation(pk: int) -> None:
    waiting = SimulationRun.objects.filter(pk=pk, finished=False)
    if run := waiting.first():
        try:
            simulation = _simulate(json.loads(run.request))
            waiting.update(finished=True, result=asdict(simulation) if simulation else None)
        except Refusal as refusal:
            waiting.update(finished=True, refusal=asdict(refusal.message))


def run_pending() -> None:
    for pk in SimulationRun.objects.filter(finished=False).values_list("pk", flat=True):
        after_commit(run_simulation, pk)
