"""Fills a small lab with what only the release b5140c8 allowed of its standards, and prints its facts.

It runs on that release's code, never on today's: keep its imports and calls as they were then.
"""

import json
from datetime import timedelta

# First, since it sets Django up.
from lab_of_b5140c8 import OldLab  # isort: skip

from calibration_lab import database
from calibration_lab.demo.story import LAB_NAME
from certificates import issuing, tracing
from certificates.models import Recall
from equipment import services as register
from equipment.models import Customer, InterimCheck, StandardCertificate, StatusChange
from records import editing


class Doubts(OldLab):
    def ago(self, days):
        return self.today - timedelta(days=days)

    def work(self, name, standard, days_ago, customer=None):
        record = self.voltage_draft(name, standard, customer)
        editing.edit_cells(self.technician, record, editing.heading_edits({"calibrated_on": str(self.ago(days_ago))}))
        return record

    def interim_check(self, name, days_ago, passed):
        check = InterimCheck(standard=self.standards[name], checked_on=self.ago(days_ago), findings="f", passed=passed)
        register.record_interim_check(self.technician, check)

    def lift(self, by, name, days_ago):
        change = StatusChange(standard=self.standards[name], status="in_service", since=self.ago(days_ago), reason="r")
        register.change_status(by, change)

    def quarantines(self):
        for name in ("never passed", "lifted early", "by a technician", "backdated pass", "rightly lifted"):
            self.source(name)
            self.check(self.work(name, name, 9))
            self.interim_check(name, 5, passed=False)
        self.lift(self.technician, "never passed", 5)
        self.check(self.work("after the lifting", "never passed", 2))
        self.interim_check("backdated pass", 7, passed=True)
        for name, by, days_ago in (
            ("lifted early", self.reviewer, 5),
            ("by a technician", self.technician, 3),
            ("rightly lifted", self.reviewer, 3),
        ):
            self.interim_check(name, 3, passed=True)
            self.lift(by, name, days_ago)
        self.check(self.work("before the pass", "lifted early", 4))
        self.check(self.work("after the pass", "lifted early", 2))

    def endless_recall(self):
        recall = Recall(standard=self.source("endless"), since=self.ago(30), until=self.ago(-365), finding="超差")
        tracing.open_recall(self.manager, recall)

    def own_certificates(self):
        self.source("sound")
        own = register.save_customer(self.manager, Customer(name=LAB_NAME, address="x"))
        typed = self.source("typed")
        certificate = self.issue(self.work("typed", "sound", 20, own))
        dates = {"valid_from": self.ago(20), "valid_until": self.ago(-300)}
        entry = StandardCertificate(standard=typed, number=certificate.number.lower(), issuer="本所", **dates)
        register.save_certificate(self.technician, entry)
        self.issue(self.work("on typed", "typed", 10))
        issuing.withdraw(self.signatory, certificate, "r", self.password[self.signatory])

        record = self.work("found outside", "sound", 4, own)
        record.instrument.management_number = self.source("found outside").number
        register.save_instrument(self.technician, record.instrument)
        self.issue(record)


if __name__ == "__main__":
    database.migrate()
    lab = Doubts()
    lab.set_up()
    lab.quarantines()
    lab.endless_recall()
    lab.own_certificates()
    facts = {
        "users": {login["username"]: login for login in lab.logins},
        "records": {name: record.pk for name, record in lab.records.items()},
        "standards": {name: {"id": one.pk, "number": one.number} for name, one in lab.standards.items()},
    }
    print(json.dumps(facts))
