"""Steps that put a standard in doubt, and that try the work done with it."""

from datetime import timedelta

from certificates import issuing
from certificates.models import Recall
from certificates.traceability import recalls
from equipment.models import InterimCheck, StatusChange
from equipment.status import change_status, record_interim_check
from records.checking.findings import Assessment
from tests.cast import PASSWORD, seen


def ago(lab, days):
    return lab.today - timedelta(days)


def approve(lab, record):
    return issuing.approve(lab.signatory, record, seen(record), PASSWORD)


def recall(lab, since=20, until=0, standard=None):
    found = Recall(standard=standard or lab.standard(), since=ago(lab, since), until=ago(lab, until), finding="超差")
    return recalls.open_recall(lab.manager, found)


def set_status(lab, status, days_ago=0, by=None, **more):
    change = StatusChange(standard=lab.standard(), status=status, since=ago(lab, days_ago), reason="r", **more)
    change_status(by or lab.manager, change)


def interim_check(lab, days_ago, passed):
    check = InterimCheck(standard=lab.standard(), checked_on=ago(lab, days_ago), findings="f", passed=passed)
    record_interim_check(lab.technician, check)


def notices(record):
    return [found.problem.rule for found in Assessment(record).of_severity("notice")]
