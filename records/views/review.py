"""A record to read: the review page, and each row's uncertainty evaluation."""

from __future__ import annotations

import json
from typing import Literal

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts import audit
from accounts.access import Request, allow
from accounts.models import STAFF, Role
from common.badges import Badge
from common.errors import Refusal
from common.text import Text, join
from common.web.forms import Form
from common.web.listing import page_of
from procedures.engine.calculation.verdicts import NOT_MEASURED_AGAIN
from procedures.metrology.conformity import OUTCOMES, worst_of
from procedures.uncertainty import simulations
from records import cells, forms
from records.checking.findings import Assessment
from records.models import Record, State
from records.report import build, fingerprint, overview, plots, uncertainty_evaluation
from records.report.sheet import PrintedItem, Sheet
from records.review import signatures, workflow
from records.views.entry import record_or_404

_TONES: dict[str, Literal["good", "bad"]] = {"pass": "good", "fail": "bad", "conditional_fail": "bad"}


def _previous(record: Record) -> tuple[Record, Sheet] | None:
    earlier = record.instrument.records.filter(
        state=State.APPROVED, procedure__key=record.procedure.key, pk__lt=record.pk
    )
    if record.calibrated_on:
        earlier = earlier.filter(calibrated_on__lte=record.calibrated_on)
    found = earlier.order_by("-calibrated_on", "-pk").first()
    return (found, Sheet.model_validate(json.loads(found.frozen)["sheet"])) if found else None


def _outcome(sheet: Sheet) -> Badge | None:
    if sheet.conformity:
        return Badge(sheet.conformity.words, _TONES.get(sheet.conformity.outcome, "warn"))
    return Badge(cells.VERDICTS[sheet.verdict], _TONES.get(sheet.verdict, "warn")) if sheet.verdict else None


def _decisions(assessment: Assessment) -> dict[str, Badge]:
    """Each judged row's worst, by its key."""
    found = {}
    for key, (_, figures) in assessment.points.items():
        outcome = worst_of([figure.outcome for figure in figures.results.values()])
        if outcome:
            found[key] = Badge(OUTCOMES[outcome], _TONES.get(outcome, "warn"))
    return found


def _item(item: PrintedItem, previous: Sheet | None, marks: overview.Marks) -> dict[str, object]:
    earlier = plots.matching(item, previous)
    limits = overview.limits(item)
    references = overview.reference_limits(item)
    return {
        "item": item,
        "rows": marks.table(item),
        "series": list(marks.series(item)),
        "limits": join(limits.values(), "，") if limits else None,
        "reference_limits": join(references, "，") if references else None,
        "plot": plots.errors(item, earlier),
        "markers": plots.legend(item, earlier),
        "plots_a_limit": item.ranked in limits,
        "earlier": earlier,
    }


def review_page(request: Request, record: Record, **posted: Form) -> HttpResponse:
    record.refresh_from_db()
    assessment = Assessment(record)
    sheet, previous, returned = build.sheet_of(assessment), _previous(record), record.returns.last()
    seen, history = fingerprint.fingerprint_of(assessment, sheet), audit.history(record)
    faults = [] if record.frozen else assessment.blockers
    notices = assessment.of_severity("notice")
    # Points that were not measured again are named under the verdict that they decide.
    is_explained = any(point.stands for item in sheet.items for point in item.points)
    flags = [one for one in notices if not (is_explained and one.problem.rule == NOT_MEASURED_AGAIN.name)]
    marks = overview.Marks(assessment, [*faults, *flags])
    items = [_item(item, previous[1] if previous else None, marks) for item in sheet.items]
    entries, page = page_of(request, history)
    cannot_sign = workflow.why_not(request.user, record, "sign")
    checks_afresh = cannot_sign is not None and signatures.may_check_afresh(request.user, record)
    noticed = [finding.problem.message for finding in notices]
    context = {
        "title": str(record),
        "record": record,
        "sheet": sheet,
        "items": items,
        "previous": previous[0] if previous else None,
        "assessment": assessment,
        "verdict": cells.VERDICTS.get(sheet.verdict),
        "outcome": _outcome(sheet),
        "decisions": _decisions(assessment),
        "causes": list(overview.causes(sheet)),
        "superseded": 0 if record.frozen else overview.superseded(sheet),  # The first release's sheets do not say.
        "has_notices": bool(notices),
        "obstacles": [refusal.message for refusal in workflow.obstacles(assessment)],
        "lapsed_check": signatures.lapsed_check(record),
        "faults": [(finding, marks.link(finding)) for finding in faults],
        "notices": [(finding, marks.link(finding)) for finding in flags],
        "beyond": list(plots.beyond_limits(sheet)),
        "refusals": [error for form in posted.values() for errors in form.errors.values() for error in errors],
        "seen": seen,
        "is_checked": workflow.is_checked(record) and not checks_afresh,
        "caveats": [one for one in (sheet.conformity.caveats if sheet.conformity else ()) if one not in noticed],
        "cannot_check": workflow.why_not(request.user, record, "check"),
        "cannot_sign": cannot_sign,
        "is_own": record.contributors.filter(pk=request.user.pk).exists(),
        "returned": returned,
        "since_return": history.filter(number__gt=returned.audit_number) if returned and not record.frozen else [],
        "history": entries,
        "page": page,
        "attachments": record.attachments.filter(removed=False),
        "sign_form": forms.SignForm(),
        "return_form": forms.ReturnForm(),
    }
    return render(request, "records/review.html", context | posted)


@allow(*STAFF)
def record(request: Request, pk: int) -> HttpResponse:
    found = record_or_404(pk)
    if found.is_editable and request.user.is_technician and not request.GET:
        return redirect("record-edit", pk)
    return review_page(request, found)


@allow(Role.REVIEWER)
@require_POST
def send_back(request: Request, pk: int) -> HttpResponse:
    found, form = record_or_404(pk), forms.ReturnForm(request.POST)
    if form.is_valid():
        try:
            workflow.send_back(request.user, found, form.cleaned_data["comments"])
        except Refusal as refusal:
            form.show(refusal)
        else:
            messages.success(request, str(Text("已退回校准员。", "Returned to the technician.")))
            return redirect("home")
    return review_page(request, found, return_form=form)


@allow(*STAFF)
def budget(request: Request, pk: int, row: str) -> HttpResponse:
    found = record_or_404(pk)
    evaluated = uncertainty_evaluation.evaluate(Assessment(found), row, request.GET.get("result", ""))
    if request.method == "POST":
        simulations.ask_for(evaluated.simulation_request)
        return redirect(request.get_full_path() + "#monte-carlo")
    context = {"title": Text("不确定度评定", "Uncertainty evaluation"), "record": found, "evaluation": evaluated}
    return render(request, "records/_budget_in_grid.html" if "brief" in request.GET else "records/budget.html", context)
