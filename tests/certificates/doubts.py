"""Steps that put a standard in doubt, and that try the work done with it."""

from datetime import timedelta

from certificates import issuing, tracing
from certificates.models import Recall
from equipment import services as equipment
from equipment.models import InterimCheck, StatusChange
from records.assessment import Assessment
from tests.cast import PASSWORD, seen


def ago(lab, days):
    return lab.today - timedelta(days)


def approve(lab, record):
    return issuing.approve(lab.signatory, record, seen(record), PASSWORD)


def recall(lab, since=20, until=0, standard=None):
    found = Recall(standard=standard or lab.standard(), since=ago(lab, since), until=ago(lab, until), finding="超差")
    return tracing.open_recall(lab.manager, found)


def set_status(lab, status, days_ago=0, by=None, **more):
    change = StatusChange(standard=lab.standard(), status=status, since=ago(lab, days_ago), reason="r", **more)
    equipment.change_status(by or lab.manager, change)


def interim_check(lab, days_ago, passed):
    check = InterimCheck(standard=lab.standard(), checked_on=ago(lab, days_ago), findings="f", passed=passed)
    equipment.record_interim_check(lab.technician, check)


def notices(record):
    return [found.problem.rule for found in Assessment(record).of_severity("notice")]
