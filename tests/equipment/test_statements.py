"""A standard's statement is said back, and an ambiguous one is not stored, by whichever way it comes."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts import passwords
from equipment import import_kinds, importing, ranges
from equipment.models import Standard, StandardRange
from tests.tools import refused

HEADER = "标准器名称,型号,编号,功能,测量范围,准确度指标\n"


def part(lab, extent, accuracy, **more):
    return StandardRange(standard=lab.standard(), function="试验", range=extent, accuracy=accuracy, **more)


def test_sizes_at_both_ends(lab):
    said = ranges.understanding_of(part(lab, "(-200～800)℃", "±(0.15+0.002|t|) ℃"))
    assert said.words.en == "A limit of error: 0.15 ℃ plus 0.2% of the reading"
    assert said.sizes == (("-200 ℃", "±0.55 ℃"), ("800 ℃", "±1.75 ℃"))


def test_a_statement_in_another_quantity_is_stored_with_a_caveat(lab):
    for extent, accuracy, words in (("0～1000 ℃", "±4 μV", "thermocouple"), ("0～100 A", "±20 μΩ/Ω", "rated by")):
        saved = ranges.save_range(lab.technician, part(lab, extent, accuracy))
        assert words in ranges.understanding_of(saved).caveat.en


def test_an_ambiguous_statement_is_not_stored(lab):
    with refused("is it ±2 %RH or ±2% of reading", at="accuracy"):
        ranges.save_range(lab.technician, part(lab, "10～95 %RH", "±2%"))
    ranges.save_range(lab.technician, part(lab, "10～95 %RH", "±(1 %RH+2字)", resolution="0.1 %RH"))


def test_one_range_is_not_stored_twice_in_two_units(lab):
    ranges.save_range(lab.technician, part(lab, "0～100 ℃", "±0.1 ℃"))
    ranges.save_range(lab.technician, part(lab, "0～100 K", "±0.1 K"))
    with refused("already has", at="range"):
        ranges.save_range(lab.technician, part(lab, "273.15～373.15 K", "±0.2 K"))


def test_the_api_says_back_and_asks(lab, client):
    headers = {"Authorization": f"Token {passwords.create_token(lab.technician, 't')}", "Accept-Language": "en"}

    def post(accuracy):
        body = {"function": "DC current", "range": "4～20 mA", "accuracy": accuracy}
        address = f"/api/v1/standards/{lab.standard().pk}/ranges/"
        return client.post(address, body, content_type="application/json", headers=headers).json()

    assert "0.01% of reading+0.02% of range" in post("0.01%+0.02%")["errors"][0]["message"]
    assert post("±0.1% of span")["understood"] == {
        "words": "A limit of error: 0.1% of the span (16 mA)",
        "sizes": [{"at": "4 mA", "size": "±0.016 mA"}, {"at": "20 mA", "size": "±0.016 mA"}],
        "problem": None,
        "choices": [],
    }


def test_a_ledgers_twin_code_points_change_nothing(lab):
    def outcome(omega, micro):
        ledger = f"{HEADER}电阻箱,ZX,R-1,电阻,0～10 k{omega},±(0.01%+500 {micro}{omega})\n"
        return (
            importing.run(lab.technician, import_kinds.KINDS["standards"], ledger.encode(), keep=True).lines[0].outcome
        )

    assert [outcome("\u03a9", "\u03bc"), outcome("\u2126", "\u00b5")] == ["new", "unchanged"]


def test_an_import_waits_for_the_reading_to_be_chosen(lab, client):
    client.force_login(lab.technician)
    address = reverse("import", args=["standards"])
    ledger = SimpleUploadedFile("ledger.csv", f"{HEADER}湿度计,H,H-1,湿度,10～95 %RH,±2%\n".encode())
    digest = client.post(address, {"file": ledger}).context["digest"]
    client.post(address, {"confirm": digest})
    assert not Standard.objects.filter(number="H-1").exists()
    client.post(address, {"confirm": digest, "chosen": "2 ±2 %RH"})
    assert Standard.objects.get(number="H-1").ranges.get().accuracy == "±2 %RH"


def test_each_choice_shows_its_size(lab):
    said = ranges.understanding_of(part(lab, "0～600 mm", "±(2+L/300) μm"))
    assert [sizes.en for _, sizes in said.sized_choices][:2] == [
        "±2 μm at 0 mm, ±2.002 μm at 600 mm",
        "±2 μm at 0 mm, ±4 μm at 600 mm",
    ]


def test_a_limit_on_a_level_is_said_in_decibels(lab):
    assert ranges.understanding_of(part(lab, "-60～20 dBm", "±0.3 dB")).sizes[0] == ("-60 dBm", "±0.3 dB")
