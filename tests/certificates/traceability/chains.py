"""Records on earlier days, and standards that the lab calibrated itself."""

from datetime import timedelta

from calibration_lab.demo import equipment as standards
from certificates.models import InHouseLink
from certificates.traceability import chains
from equipment import services as equipment
from equipment.models import Instrument
from records.checking.standards import choice_of


def on(lab, days_ago, standard=None, instrument=None, items=None):
    chosen = {"use.voltage_source": choice_of(standard, "直流电压")} if standard else {}
    return lab.draft(items, {"calibrated_on": str(lab.today - timedelta(days_ago)), **chosen}, instrument=instrument)


def in_house(lab, number, days_ago, against=None, accuracy=None, items=None):
    """By default its certificate shows errors of 0.009 V, and each step down the chain is half as good."""
    accuracy = accuracy or f"±{0.01 * 2 ** InHouseLink.objects.count()} V"
    instrument = equipment.save_instrument(
        lab.manager, Instrument(customer=lab.customer, name="源", management_number=number)
    )
    certificate = lab.issue(on(lab, days_ago, against, instrument, items))
    standard = standards.register(lab.manager, number, ("工作源", "W", "直流电压", [("20 V", accuracy)]), None)
    chains.link_in_house(lab.manager, standard, certificate.number)
    return standard, certificate
