"""Statements that an earlier release stored, after the upgrade."""

from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from accounts import audit
from certificates.earlier_statements import review
from common.errors import Forbidden
from equipment import ranges
from equipment.models import StandardRange
from procedures import publishing
from procedures.metrology import released
from procedures.models import Capability, ProcedureDraft, ProcedureVersion
from records.entry import grid
from tests.cast import SERIES, SHORT, voltage_rows
from tests.procedures.one_item import source
from tests.tools import refused

SHARES = "0.0035% + 0.0005%"


def upgrade():
    import_module("certificates.migrations.0004_earlier_statements").note_stored_statements(apps, None)


def stored(lab, role="voltage_source", **fields):
    """As the first release let it be stored."""
    lab.standard(role).ranges.update(**fields)
    return lab.standard(role).ranges.first()


def issued_before(lab, record=None):
    with released.notation():
        return lab.issue(record)


def only_change():
    (entry,) = review.waiting_entries()
    (change,) = entry.changes
    return entry, change


def test_what_reads_as_before_is_not_listed(lab, django_assert_num_queries):
    for role in ("voltage_source", "temperature_calibrator", "dynamometer", "rms_voltmeter", "tester", "thermometer"):
        lab.choice(role)
    Capability.objects.create(key=SHORT, item="voltage", range="0～10 V", uncertainty="U=2 mV (k=2)")
    ProcedureVersion.objects.create(key="trial", version=1, source=source("V"), published_by=lab.manager)
    upgrade()
    assert review.waiting_count() == 0
    with django_assert_num_queries(1):
        review.waiting_count()


def test_an_ambiguous_range_is_listed_with_the_certificates_that_used_it(lab):
    lab.issue()
    part = stored(lab, accuracy=SHARES)
    used = issued_before(lab)
    upgrade()
    entry, change = only_change()
    assert (entry.certificates, change["outcome"]) == ([used.pk], "ambiguous")
    assert "0.0035% of the reading plus 0.0005% of the reading" in change["old"]["en"]
    assert "±0.0008 V at 20 V" in change["old"]["en"]

    review.choose(lab.manager, entry, "±(0.0035%读数+0.0005%量程)")
    part.refresh_from_db()
    assert (part.accuracy, review.waiting_count()) == ("±(0.0035%读数+0.0005%量程)", 0)


@pytest.mark.parametrize(
    ("fields", "outcome", "old", "new"),
    [
        ({"range": "-5～20 V", "accuracy": "±0.1%FS"}, "different", "±0.02 V at 20 V", "±0.025 V at 20 V"),
        ({"range": "-20～20 V", "accuracy": "±0.1%FS"}, "ambiguous", "±0.02 V", "span"),
        ({"range": "77～323 K", "accuracy": "±0.1 K"}, "different", "at 323 ℃", "at 49.85 ℃"),
        ({"range": "0～100 mm", "accuracy": "1级", "class_of": "reading"}, "ambiguous", "±1 mm at 100 mm", "grade"),
        ({"range": "0～100 %RH", "accuracy": "±2%"}, "ambiguous", "2% of the reading", "±2 %RH"),
        ({"range": "0～50 mg/g", "accuracy": "±2 mg/g"}, "different", "±0.1 mg/g at 50", "±2 mg/g at 50"),
        ({"range": "0～100 dB", "accuracy": "1级", "class_of": "reading"}, "refused", "±1 dB", "no percentage"),
    ],
)
def test_a_range_shows_its_old_and_new_reading(lab, client, fields, outcome, old, new):
    part = stored(lab, **fields)
    upgrade()
    _, change = only_change()
    assert change["outcome"] == outcome
    assert old in change["old"]["en"]
    assert new in change["new"]["en"]
    client.force_login(lab.manager)
    record = lab.draft()
    pages = [
        reverse("statements"),
        reverse("standard", args=[part.standard_id]),
        reverse("standard-range", args=[part.standard_id, part.pk]),
        reverse("record", args=[record.pk]),
    ]
    assert [client.get(page, follow=True).status_code for page in pages] == [200] * len(pages)
    client.force_login(lab.technician)
    assert client.get(reverse("record-edit", args=[record.pk])).status_code == 200


def publish_in_kelvin(lab):
    ProcedureVersion.objects.create(key="trial", version=1, source=source("K"), published_by=lab.manager)


@pytest.mark.parametrize("extent", ["0～50 ℃", "0～400 K"])
def test_a_range_is_not_held_against_a_scale_that_it_need_not_serve(lab, extent):
    publish_in_kelvin(lab)
    stored(lab, "thermometer", range=extent, accuracy="±0.1%")
    upgrade()
    assert review.waiting_count() == 0


@pytest.mark.parametrize(("extent", "listed"), [("0～2000 ℃", 0), ("0～2000 K", 1)])
def test_a_range_is_held_against_the_scale_that_it_served(lab, extent, listed):
    publish_in_kelvin(lab)
    stored(lab, "temperature_calibrator", range=extent, accuracy="±0.1 ℃")
    used = issued_before(lab, lab.full_draft())
    upgrade()
    assert [entry.certificates for entry in review.waiting_entries()] == [[used.pk]] * listed


def test_a_grade_is_not_rewritten_as_a_percentage_in_one_click(lab, client):
    stored(lab, range="0～100 mm", accuracy="1级", class_of="reading")
    upgrade()
    client.force_login(lab.manager)
    (shown,) = client.get(reverse("statements")).context["entries"]
    assert shown.choices == ()


def test_a_draft_on_an_ambiguous_standard_is_stopped_but_offered_nothing_to_type(lab):
    stored(lab, accuracy=SHARES)
    state = grid.whole_state(lab.draft())
    found = [problem for row in state["rows"].values() for problem in row["problems"] if problem["severity"] == "error"]
    assert {("ambiguous" in problem["message"], problem["choices"]) for problem in found} == {(True, ())}


def test_a_statement_typed_after_the_upgrade_is_never_listed(lab):
    standard = lab.standard()
    upgrade()
    part = StandardRange(standard=standard, function="直流电压", range="-5～10 V", accuracy="±0.1%FS")
    ranges.save_range(lab.technician, part)
    assert review.waiting_count() == 0


def test_a_cmc_is_listed_and_rewritten(lab):
    capability = Capability.objects.create(key=SHORT, item="voltage", range="0～10 V", uncertainty="Urel=0.02 (k=2)")
    used = issued_before(lab)
    upgrade()
    entry, _ = only_change()
    assert entry.certificates == [used.pk]
    with refused("ambiguous"):
        review.choose(lab.manager, entry, "Urel=0.03 (k=2)")
    review.choose(lab.manager, entry, "Urel=0.02% (k=2)")
    capability.refresh_from_db()
    assert (capability.uncertainty, review.waiting_count()) == ("Urel=0.02% (k=2)", 0)


def test_a_frozen_component_is_acknowledged_by_a_manager(lab):
    added = {"name": "引线", "of": "standard", "accuracy": SHARES, "reason": "长引线"}
    record = lab.draft({"voltage": {"rows": voltage_rows(), "repeatability": SERIES, "components": [added]}})
    used = issued_before(lab, record)
    upgrade()
    entry, _ = only_change()
    assert entry.certificates == [used.pk]
    with pytest.raises(Forbidden):
        review.acknowledge(lab.technician, entry, "")
    review.acknowledge(lab.manager, entry, "影响可忽略")
    assert review.waiting_count() == 0
    assert "影响可忽略" in audit.history(record).first().body
    with refused("already"):
        review.acknowledge(lab.manager, entry, "")


def test_a_labs_own_procedure_still_opens_and_is_listed(lab, client):
    term = ', { kind = "limit", of = "standard", accuracy = "±2%", title = "Drift" }'
    text = source("%RH", terms=term)
    ProcedureVersion.objects.create(key="trial", version=1, source=text, published_by=lab.manager)
    upgrade()
    _, change = only_change()
    assert (change["key"], change["outcome"]) == ("items.main.budget[1].accuracy", "ambiguous")
    client.force_login(lab.manager)
    assert client.get(reverse("procedure", args=["trial"])).status_code == 200
    with refused("ambiguous", at="items.main.budget[1].accuracy"):
        publishing.publish(lab.manager, ProcedureDraft(source=text.replace("version = 1", "version = 2")))


def test_a_formula_that_mixed_scales_is_listed(lab):
    ProcedureVersion.objects.create(key="trial", version=1, source=source("K", indicated="℃"), published_by=lab.manager)
    upgrade()
    _, change = only_change()
    assert (change["typed"], change["outcome"]) == ("indicated - standard", "different")
