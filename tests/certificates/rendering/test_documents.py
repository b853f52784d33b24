"""What the PDFs say. Text is compared with no white space, so a table row reads as its cells run together."""

import io
from datetime import timedelta

import pytest
from fontTools.ttLib import TTFont
from pypdf import PdfReader

from certificates import issuing, snapshot_taking
from certificates.models import Certificate, DocumentKind
from certificates.rendering import documents, pdf
from common.files import storage
from common.typography import fonts
from equipment import ranges
from equipment import services as equipment
from procedures import capabilities, publishing
from procedures.models import Capability, ProcedureSetting
from records.review import workflow
from tests.cast import PASSWORD, SERIES, SHORT, rendered, seen, voltage_rows
from tests.common.files.test_files import image
from tests.tools import pages, refused, text_of

pytestmark = pytest.mark.no_database


def images_on(content, page=0):
    return len(PdfReader(io.BytesIO(content)).pages[page].images)


@pytest.fixture
def whole(lab):
    lab.signatory.signature = storage.keep(image())
    lab.signatory.save()
    heading = {
        "place": "客户的三号车间",
        "sampling": "自 20 台中抽取",
        "received_on": str(lab.today - timedelta(2)),
        "pressure": "101.2",
    }
    return lab.issue(lab.full_draft(heading=heading))


@pytest.mark.slow
def test_the_certificate_has_each_entry_of_appendix_e(lab, whole):
    content = rendered(whole)
    each = pages(content)
    text = text_of(content)
    standard = lab.standard().certificates.first()
    entries = {
        "a": ["校准证书CalibrationCertificate"],
        "b": ["虚构校准实验室", "地址Address：虚构市测量路1号"],
        "c": ["校准地点Place客户的三号车间"],
        "d": [f"证书编号CertificateNo.{whole.number}"],
        "e": ["委托单位Customer虚构甲电池公司", "Address虚构甲市工业路8号"],
        "f": [
            "Instrument短路试验机",
            "ModelDL-2000",
            "Manufacturer虚构设备厂",
            "SerialNo.000731",
            "ManagementNo.M000731",
        ],
        "g": [f"Dateofcalibration{lab.today}", f"Dateofreceipt{lab.today - timedelta(2)}"],
        "h": ["抽样说明Sampling自20台中抽取"],
        "i": ["JJF（机械）XXX—202X（报批稿）《单体和模块电池短路设备校准规范》"],
        "j": [f"±0.01%0～20V{standard.number}{standard.valid_until}{standard.issuer}", "均处于有效期内"],
        "k": ["Temperature22.5℃", "Relativehumidity48%", "Airpressure101.2kPa"],
        "l": [
            "1005.4" + "1006.2" + "0.8" + "9.5" + "0.04" + "0.48",
            "80" + "77.3" + "2.7" + "0.9" + "3.4" + "1.1",
            "10.000" + "10.009" + "0.009" + "0.003",
            "1000.0" + "1000.5" + "0.5" + "0.3",
            "包含因子k=2",
        ],
        "m": ["不满足规范要求的±0.2℃（BZ-004为±0.26℃，允许±0.2℃）。经客户同意"],
        "n": ["Approvedby王戊", "Post技术负责人", f"Dateofissue{lab.today}"],
        "o": ["校准结果仅对被校对象有效"],
        "p": ["未经本实验室书面批准，不得部分复制本证书"],
    }
    assert "".join(entries) == "abcdefghijklmnop"
    assert {letter: words for letter, every in entries.items() for words in every if words not in text} == {}
    for number, page in enumerate(each, 1):
        assert whole.number in page and f"第{number}页共{len(each)}页" in page
    assert images_on(content) == 1
    assert "以下空白" in each[-1] and "仅供参考，不作合格性判别" in text and "符合性声明" not in text


@pytest.mark.slow
def test_the_raw_record_has_each_field_of_appendix_f_in_order(lab, whole):
    each = pages(rendered(whole, DocumentKind.RECORD))
    signed = f"{lab.today.year}年{lab.today.month}月{lab.today.day}日"
    fields = [
        *(
            "单体和模块电池短路设备校准原始记录",
            "校准证书编号",
            whole.number,
            "委托单位",
            "虚构甲电池公司",
            "委托单位地址",
            "仪器名称",
            "短路试验机",
            "型号规格",
            "DL-2000",
        ),
        *(
            "制造厂",
            "出厂编号",
            "000731",
            "管理编号",
            "校准地点",
            "客户的三号车间",
            "温度",
            "22.5℃",
            "相对湿度",
            "48%",
            "校准依据",
            "JJF（机械）",
        ),
        *(
            "校准用主要计量标准器",
            "标准器名称",
            "型号",
            "编号",
            "不确定度（或准确度等级或最大允许误差）",
            "测量范围",
            "证书号/有效期",
            "溯源机构",
        ),
        *(
            "F.1短路电流",
            "测量范围",
            "精密直流分流器电阻值",
            "(mΩ)",
            "数字多用表直流电压显示值",
            "设备显示值",
            "示值误差的扩展不确定度U(k=2)",
            "0～2000" + "25" + "25.1351" + "1006.2" + "0.8" + "9.5",
            "1006.21000.11003.7",
            "s=4.72A",
        ),
        *(
            "F.2短路电阻",
            "短路电阻要求",
            "实测值",
            "≤5" + "3.12",
            "短路电阻示值误差",
            "标称值",
            "实测值",
            "示值误差的扩展不确定度U(k=2)",
            "2.7" + "80" + "77.3" + "0.9",
        ),
        *(
            "F.3直流电压",
            "直流电压通道",
            "测量范围",
            "设备示值",
            "标准值",
            "示值误差的扩展不确定度U(k=2)",
            "0～10" + "10.009" + "10.000" + "0.009" + "0.003",
        ),
        *(
            "F.4温度显示仪",
            "温度通道",
            "测量范围",
            "设备示值",
            "标准值",
            "示值误差的扩展不确定度U(k=2)",
            "0～1000" + "1000.5" + "1000.0" + "0.5" + "0.3",
        ),
        *("校准员", "张乙", signed, "核验员", "王戊", signed),
    ]
    rest = "".join(each)
    for field in fields:
        assert field in rest
        rest = rest.partition(field)[2]
    assert all(whole.number in page and f"第{n}页共{len(each)}页" in page for n, page in enumerate(each, 1))


@pytest.mark.slow
def test_120_points_of_one_channel_break_across_pages_under_their_header(lab):
    rows = voltage_rows(120)
    certificate = lab.issue(lab.draft({"voltage": {"rows": rows, "repeatability": SERIES}}))
    with_rows = [page for page in pages(rendered(certificate)) if "10～10" in page]
    assert len(with_rows) >= 3 and all("直流电压通道Channel测量范围" in page for page in with_rows)
    assert all(f"10～10{row['standard']}{row['indicated']}0.009" in "".join(with_rows) for row in rows)


@pytest.mark.slow
def test_long_names_wrap_and_users_text_stays_text(lab):
    lab.customer.name = '<b>"&\'</b>{{ x }}<img src="file:x">' + "虚构的很长的名称" * 12 + "łč m⁻⁶ CO₂"
    equipment.save_customer(lab.manager, lab.customer)
    lab.instrument.serial_number = "9" * 100
    equipment.save_instrument(lab.manager, lab.instrument)
    each = pages(rendered(lab.issue()))
    assert lab.customer.name.replace(" ", "") in each[0] and "9" * 100 in each[0] and "签发日期" in each[0]


def test_a_character_with_no_glyph_is_named_before_issue(lab):
    record = lab.submitted()
    lab.change_lab(name="虚构𪚥实验室")  # It prints in the page margin too.
    with refused(r"𪚥 \(U\+2A6A5\)"):
        issuing.approve(lab.signatory, record, seen(record), PASSWORD)
    lab.change_lab(name="虚构实验室")
    assert issuing.approve(lab.signatory, record, seen(record), PASSWORD).sequence == 1


@pytest.mark.slow
def test_a_lab_adds_a_font_for_a_rare_character(lab):
    font = TTFont(io.BytesIO(pdf.font_files("靓" + max(fonts.repertoire(fonts.SERIF)))["Serif"]))
    table = max(font["cmap"].tables, key=lambda one: one.format)
    table.cmap[ord("𪚥")] = table.cmap[ord("靓")]
    storage.folder("fonts").mkdir(parents=True)
    font.save(storage.folder("fonts") / "rare.otf")
    lab.change_lab(name="虚构𪚥实验室")
    assert all("虚构𪚥实验室" in page for page in pages(rendered(lab.issue())))


@pytest.mark.slow
def test_a_preview_is_watermarked_unsealed_and_uses_no_number(lab, signed_in):
    lab.change_lab(seal=storage.keep(image()))
    record = lab.draft()
    lab.type(record, "indicated", "", row=2)
    content = signed_in(lab.technician).get(f"/records/{record.pk}/preview/pdf/").content
    assert all("草稿DRAFT" in page and "JZ" not in page for page in pages(content))
    assert (images_on(content), Certificate.objects.count(), lab.issue().sequence) == (0, 0, 1)


@pytest.mark.parametrize("agrees", [True, False])
@pytest.mark.slow
def test_the_due_date_is_tracked_but_prints_only_by_agreement(lab, signed_in, agrees):
    lab.customer.agrees_to_due_date = agrees
    equipment.save_customer(lab.manager, lab.customer)
    certificate = lab.issue()
    lab.instrument.refresh_from_db()
    label = signed_in(lab.technician).get(f"/certificates/labels/?chosen={certificate.pk}").content
    due = str(lab.instrument.due_on)
    assert certificate.number in text_of(label)
    assert [
        due in text_of(rendered(certificate)),
        due in text_of(label),
        due in rendered(certificate, DocumentKind.DCC).decode(),
    ] == [agrees] * 3


@pytest.mark.slow
def test_the_mark_prints_only_with_results_in_scope_and_others_are_starred(lab):
    lab.change_lab(accreditation_number="L0000", accreditation_mark=storage.keep(image()))
    publishing.save_setting(lab.manager, ProcedureSetting(key=SHORT, designation="JJF 9999-2026"))
    outside = rendered(lab.issue())
    assert (images_on(outside), "L0000" in text_of(outside)) == (0, False)
    capabilities.save_capability(
        lab.manager, Capability(key=SHORT, item="voltage", range="0～8 V", uncertainty="U=6 mV (k=2)")
    )
    content = rendered(lab.issue())
    assert (images_on(content), "L0000" in text_of(content)) == (1, True)
    assert all(
        words in text_of(content)
        for words in (
            "8.009" + "0.009" + "0.006" + "0.09" + "0.06" + "1",
            "10.009" + "0.009" + "0.003*",
            "不在本实验室的认可范围内",
        )
    )


@pytest.mark.slow
def test_a_statement_of_conformity_names_its_limit_and_rule(lab):
    record = lab.draft(heading={"conformity": "guard_band", "limit.voltage.error": "±0.010"})
    text = text_of(rendered(lab.issue(record)))
    assert all(
        words in text
        for words in ("ILACG8保护带", "Overall：条件合格", "判定所用限值：示值误差±0.010V，引用误差±0.5%FS")
    )


@pytest.mark.slow
def test_an_upper_limit_that_holds_for_the_magnitude_says_so(lab):
    heading = {"conformity": "simple", "limit.voltage.error": "≤ 0.005"}
    low = [{**row, "indicated": f"{float(row['standard']) - 0.009:.3f}"} for row in voltage_rows()]
    text = text_of(rendered(lab.issue(lab.draft({"voltage": {"rows": low, "repeatability": SERIES}}, heading))))
    assert "判定所用限值：示值误差的绝对值≤0.005V" in text and "Overall：不合格" in text


def test_conformity_with_no_limit_is_refused(lab):
    with refused("needs at least one limit"):
        workflow.submit(lab.technician, lab.full_draft("switching-power-supply", {"conformity": "simple"}))


@pytest.mark.slow
def test_before_and_after_adjustment_print_side_by_side(lab):
    after = [row | {"indicated": row["standard"], "stage": "after"} for row in voltage_rows()]
    text = text_of(
        rendered(
            lab.issue(
                lab.draft({"voltage": {"rows": voltage_rows(stage="before") + after[::-1], "repeatability": SERIES}})
            )
        )
    )
    assert "调整前Beforeadjustment调整后Afteradjustment" in text
    assert "10.000" + "10.009" + "0.009" + "0.003" + "0.09" + "0.03" + "10.000" + "0.000" + "0.003" in text


@pytest.mark.parametrize(
    ("key", "figures"),
    [
        (
            "battery-crush",
            [
                "600" + "599.3" + "-0.7" + "2.2" + "-0.12" + "0.36" + "0.05",
                "75" + "75.3" + "-0.3" + "0.5",
                "1.990" + "0.010" + "0.011",
            ],
        ),
        (
            "switching-power-supply",
            ["305" + "17" + "2.54" + "0.15", "0.0120" + "0.0054" + "0.100" + "0.045", "本程序自行定义为"],
        ),
        (
            "conductor-resistance",
            [
                "过程不确定度分析报告",
                "(0.2619±0.0008)Ω/km",
                "=0.29%",
                "0.26200.26190.2620",
                "0.98640.9864",
                "■合格",
                "FormnumberF-1",
                "0.268Ω/km",
                "Retention3年",
            ],
        ),
    ],
)
@pytest.mark.slow
def test_every_other_procedure_issues_its_document(lab, key, figures):
    text = text_of(rendered(lab.issue(lab.full_draft(key))))
    assert [words for words in figures if words not in text] == []


@pytest.mark.parametrize(
    ("heading", "verdict"),
    [({"field.allowed_u": "0.0007"}, "■不合格"), ({"verdict": "improve", "suggestion": "改用恒温槽"}, "■待改进")],
)
@pytest.mark.slow
def test_a_process_fails_or_is_to_be_improved(lab, heading, verdict):
    record = lab.full_draft("conductor-resistance", heading)
    assert verdict in text_of(documents.unsigned_pdf(snapshot_taking.draft_snapshot(record), DocumentKind.CERTIFICATE))


@pytest.mark.slow
def test_the_evaluation_report_has_model_sensitivities_data_budget_and_result(lab, whole, signed_in):
    part = lab.standard("dmm").ranges.last()
    part.accuracy = "±0.9%"  # An issued record is evaluated as it was approved.
    ranges.save_range(lab.manager, part)
    row = whole.record.rows.get(item="current", kind="point", number=2)
    text = text_of(signed_in(lab.checker).get(f"/records/{whole.record_id}/rows/{row.key}/budget/pdf/").content)
    wanted = [
        "不确定度评定报告",
        "ΔI=IX−IS",
        "=-40A/V",
        "=40.22A/mΩ",
        "1005.98A",
        "±0.0034%",
        "不计入",
        "100.0%",
        "uc=4.72A",
        "U=9.5A",
        "Urel=0.94%",
    ]
    assert [words for words in wanted if words not in text] == []


@pytest.mark.slow
def test_the_validation_report_sets_printed_beside_computed(lab, signed_in):
    text = text_of(signed_in(lab.manager).get("/validation/pdf/").content)
    assert "0.8" + "9.5" + "11" + "A差异已说明" in text and "V/R³" in text and "未复现" not in text


@pytest.mark.parametrize(
    "address",
    ["file:///any/file", "http://127.0.0.1:9/", "data:text/plain,x", "stored:../keys/secret-key", "font:Other"],
)
@pytest.mark.slow
def test_the_renderer_fetches_nothing_but_its_own_assets(address):
    with pytest.raises(ValueError, match="not a bundled or stored asset"):
        pdf.fetcher({"Serif": b""}, {"abc"}).fetch(address)


@pytest.mark.slow
def test_without_pango_it_says_what_to_install(monkeypatch):
    def failing(name, *args, original=__import__, **kwargs):
        if name == "weasyprint":
            raise OSError("cannot load library")
        return original(name, *args, **kwargs)

    monkeypatch.setattr("builtins.__import__", failing)
    with refused("apt install libpango-1.0-0"):
        pdf.engine()
