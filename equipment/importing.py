"""Importing the lab's own spreadsheets, through the same services as the pages: all rows or none."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

from django.db import models, transaction

from accounts.access import require
from accounts.models import STAFF, AuditHead, User
from common.dates import read_date
from common.db.transactions import writing
from common.db.validation import Labelled, check_text
from common.errors import Refusal, located, refuse
from common.files import tabular
from common.text import Text, join, quoted
from equipment import ranges, services
from equipment.models import Customer, Instrument, Standard, StandardCertificate, StandardRange
from procedures.metrology.questions import Ambiguous
from procedures.metrology.spellings import TWINS
from procedures.metrology.statements.understanding import Understanding
from procedures.metrology.typed.readings import number

MAX_ROWS = 10_000
M = TypeVar("M", bound=Labelled)
Cells = Mapping[str, str]

_YES = {"是", "同意", "√", "y", "yes", "true", "1"}
_NO = {"否", "不同意", "×", "n", "no", "false", "0"}
_BASES = {"读数": "reading", "示值": "reading", "量程": "range", "满量程": "range", "fs": "range"}
_IDENTIFIERS = ("serial_number", "management_number", "number", "phone")


def _value(column: models.Field[Any, Any], typed: str) -> Any:
    if isinstance(column, models.DateField):
        return read_date(typed)
    if isinstance(column, models.BooleanField):
        if typed.casefold() not in _YES | _NO:
            raise refuse("{typed} 应为“是”或“否”。", "{typed} must be yes or no.", typed=quoted(typed))
        return typed.casefold() in _YES
    if isinstance(column, models.IntegerField):
        if (count := number(re.sub(r"\s*(个?月|months?)$", "", typed))).denominator != 1:
            raise refuse("{typed} 应为整数。", "{typed} must be a whole number.", typed=quoted(typed))
        return int(count)
    if column.name in _IDENTIFIERS and re.fullmatch(r"[0-9](\.[0-9]+)?[eE]\+[0-9]+", typed):
        raise refuse(
            "{typed} 已被表格软件当作数字而丢失位数，请把该列设为文本后重新填写。",
            "{typed} was taken for a number and has lost digits. Format the column as text and retype it.",
            typed=quoted(typed),
        )
    return _BASES.get(typed.casefold(), typed.casefold()) if column.name == "class_of" else typed


def _fill(thing: M, cells: Cells, prefix: str = "") -> M:
    """A blank cell leaves what is already on file."""
    for column in thing._meta.concrete_fields:
        if (typed := cells.get(prefix + column.name)) and not column.is_relation:
            with located(column.name):
                setattr(thing, column.name, _value(column, typed))
    return thing


def _customer(actor: User, cells: Cells) -> tuple[Labelled, bool]:
    known = Customer.objects.filter(name=cells.get("name", "")).first()
    return services.save_customer(actor, _fill(known or Customer(), cells)), not known


def _instrument(actor: User, cells: Cells) -> tuple[Labelled, bool]:
    if (customer := Customer.objects.filter(name=cells.get("customer", "")).first()) is None:
        raise refuse(
            "没有名为 {name} 的客户，请先登记或导入客户。",
            "There is no customer {name}; register or import customers first.",
            name=quoted(cells.get("customer", "")),
            at=("customer",),
        )
    typed = _fill(Instrument(customer=customer), cells)
    known = services.same_instrument(typed).first() if typed.serial_number or typed.management_number else None
    return services.save_instrument(actor, _fill(known, cells) if known else typed), not known


def _is_twin(typed: str, stored: object) -> bool:
    """Ω, μ and K each have two code points, and spreadsheets swap them."""
    return isinstance(stored, str) and typed.translate(TWINS) == stored.translate(TWINS)


def _range_on_file(standard: Standard, certificate: StandardCertificate | None, cells: Cells) -> StandardRange | None:
    for part in standard.ranges.filter(models.Q(certificate=None) | models.Q(certificate=certificate)):
        if _is_twin(cells.get("function", ""), part.function) and _is_twin(cells.get("range", ""), part.range):
            return part
    return None


def _standard(actor: User, cells: Cells) -> tuple[Labelled, bool]:
    """One row holds a standard, and may hold one of its certificates and one of its ranges."""
    known = Standard.objects.filter(number=cells.get("number", "")).first()
    standard = services.save_standard(actor, _fill(known or Standard(), cells))
    certificate = None
    if any(text for name, text in cells.items() if name.startswith("certificate.")):
        certificate = standard.certificates.filter(number=cells.get("certificate.number", "")).first()
        with located("certificate"):
            certificate = services.save_certificate(
                actor, _fill(certificate or StandardCertificate(standard=standard), cells, "certificate.")
            )
    if not any(cells.get(name) for name in ("function", "range", "accuracy")):
        return certificate or standard, not known
    part = _range_on_file(standard, certificate, cells) or StandardRange(standard=standard)
    part.certificate = certificate
    changes = {name: text for name, text in cells.items() if not _is_twin(text, getattr(part, name, None))}
    return ranges.save_range(actor, _fill(part, changes)), not known


@dataclass(frozen=True)
class ImportKind:
    title: Text
    labels: Mapping[str, Text]
    required: tuple[str, ...]
    # Other headings that labs use, after each column's own two labels.
    aliases: Mapping[str, str]
    save: Callable[[User, Cells], tuple[Labelled, bool]]

    def column_named(self, heading: str) -> str | None:
        def key(text: str) -> str:
            return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())

        names = {
            key(words): name
            for name, label in self.labels.items()
            for words in (name, label.zh, label.en, *self.aliases.get(name, "").split("|"))
            if words
        }
        return next(
            (names[key(form)] for form in (heading, re.split(r"[(（\n]", heading)[0]) if key(form) in names), None
        )


_MAKER = "制造厂家|生产厂家|制造商|厂家|制造单位|manufacturer|make"
_MODEL = "型号|规格型号|规格|type|model number"
KINDS = {
    "customers": ImportKind(
        Text("客户", "Customers"),
        Customer.LABELS,
        ("name", "address"),
        {
            "name": "名称|客户|单位名称|委托单位|委托方|公司名称|customer|company|client",
            "address": "客户地址|单位地址|委托单位地址|通讯地址",
            "contact": "contact person",
            "phone": "联系电话|手机|tel|phone number",
            "email": "邮箱|电子邮件|email address",
        },
        _customer,
    ),
    "instruments": ImportKind(
        Text("被校仪器", "Instruments"),
        Instrument.LABELS,
        ("customer", "name"),
        {
            "customer": "客户名称|委托单位|委托方|单位名称|customer name|client",
            "name": "名称|设备名称|器具名称|仪器|instrument|description",
            "model": _MODEL,
            "maker": _MAKER,
            "serial_number": "序列号|出厂号|serial|serial no|sn",
            "management_number": "资产编号|设备编号|asset number|management no",
            "interval_months": "复校间隔|校准周期|周期|interval",
            "due_on": "有效期至|下次校准日期|到期日期|next due|due",
        },
        _instrument,
    ),
    "standards": ImportKind(
        Text("标准器", "Reference standards"),
        {
            **Standard.LABELS,
            **{name: label for name, label in StandardRange.LABELS.items() if name != "certificate"},
            **{
                f"certificate.{name}": StandardCertificate.LABELS[name]
                for name in ("number", "issuer", "valid_from", "valid_until")
            },
        },
        ("name", "number"),
        {
            "name": "名称|设备名称|standard",
            "model": _MODEL,
            "maker": _MAKER,
            "number": "标准器编号|出厂编号|serial number|no",
            "function": "参数|测量功能|quantity",
            "range": "量程|measuring range",
            "accuracy": "准确度|最大允许误差|不确定度|准确度等级|mpe|uncertainty",
            "certificate.number": "证书编号|certificate|certificate no",
            "certificate.issuer": "校准机构|检定机构|issuer|issued by",
            "certificate.valid_from": "校准日期|检定日期|calibration date",
            "certificate.valid_until": "有效期|有效日期|到期日期|due date|expiry",
        },
        _standard,
    ),
}


def standard_rows(standards: Iterable[Standard]) -> Iterator[list[object]]:
    """Standards in the import's own columns: a row for each range, with the certificate that it goes with."""
    for standard in standards:
        latest = next(iter(standard.certificates.all()), None)
        for part in standard.ranges.all() or [StandardRange()]:
            values = {**vars(standard), **vars(part)}
            values |= {
                f"certificate.{name}": value
                for name, value in vars(part.certificate or latest or StandardCertificate()).items()
            }
            yield [values[name] or "" for name in KINDS["standards"].labels]


@dataclass
class ImportLine:
    number: int
    cells: dict[str, str]
    outcome: str = "unchanged"  # or "new", "updated", "bad"
    faults: list[Text] = field(default_factory=list)
    # How its accuracy statement was understood, or the readings to choose from.
    understood: Understanding | None = None
    choices: tuple[str, ...] = ()


@dataclass
class Report:
    columns: list[str]
    ignored: list[str]
    lines: list[ImportLine]

    @property
    def counts(self) -> dict[str, int]:
        return {
            outcome: sum(line.outcome == outcome for line in self.lines)
            for outcome in ("new", "updated", "unchanged", "bad")
        }


def _lines(rows: list[list[str]], start: int, names: list[str | None], separated: bool) -> Iterator[ImportLine]:
    for number_, row in enumerate(rows[start + 1 :], start + 2):
        cells = {name: text.strip() for name, text in zip(names, row, strict=False) if name}
        if any(cells.values()) and row != rows[start]:
            line = ImportLine(number_, cells)
            if separated and any(text.strip() for text in row[len(names) :]):
                line.faults.append(
                    Text(
                        "此行的列数多于表头，请检查未加引号的分隔符。",
                        "It has more cells than the header; look for an unquoted separator.",
                    )
                )
            yield line


def read_table(kind: ImportKind, content: bytes) -> Report:
    """The header is the first row, of any sheet, that names the columns a row cannot do without."""
    for sheet in tabular.sheets(content, formatted=True):
        rows = list(islice(sheet.rows, MAX_ROWS + 100))
        for start, row in enumerate(rows[:50]):
            names = [kind.column_named(heading) for heading in row]
            if not set(kind.required) <= set(names):
                continue
            if twice := [heading for heading, name in zip(row, names, strict=True) if name and names.count(name) > 1]:
                raise refuse(
                    "表头 {names} 指的是同一列。",
                    "The headings {names} name the same column.",
                    names=join(map(quoted, twice)),
                )
            lines = list(_lines(rows, start, names, bool(sheet.separator)))
            if not lines or len(lines) > MAX_ROWS or len(rows) == MAX_ROWS + 100:
                raise refuse(
                    "表头之下应有 1 至 {n} 行数据。", "There must be from 1 to {n} rows under the header.", n=MAX_ROWS
                )
            return Report(
                [name for name in names if name],
                [h.strip() for h, name in zip(row, names, strict=True) if h.strip() and not name],
                lines,
            )
    raise refuse(
        "没有找到表头：至少需要 {names} 这几列。",
        "No header row was found: it needs at least {names}.",
        names=join(kind.labels[name] for name in kind.required),
    )


def _audit_position() -> int | None:
    return AuditHead.objects.values_list("number", flat=True).first()


def _apply(actor: User, kind: ImportKind, line: ImportLine, earlier: dict[Labelled, int]) -> None:
    """The audit trail moves exactly when something was stored, so it tells an update from a repeat."""
    before = _audit_position()
    with transaction.atomic():
        for name, text in line.cells.items():
            with located(name):
                check_text(text)
        thing, is_new = kind.save(actor, line.cells)
        changed = _audit_position() != before
        if changed and thing in earlier:
            raise refuse(
                "与第 {n} 行是同一项，但内容不同。",
                "It is the same entry as row {n}, with other values.",
                n=earlier[thing],
            )
    earlier.setdefault(thing, line.number)
    line.understood = ranges.said_back(thing) if isinstance(thing, StandardRange) else None
    line.outcome = "new" if is_new else "updated" if changed else "unchanged"


@writing()
def run(
    actor: User, kind: ImportKind, content: bytes, *, keep: bool, chosen: Mapping[int, str] | None = None
) -> Report:
    """A preview does all the same work and then undoes it, so it cannot disagree with the import.

    `chosen` holds, by row, the reading that was chosen for an ambiguous accuracy statement.
    """
    require(actor, *STAFF)
    report, earlier = read_table(kind, content), dict[Labelled, int]()
    for line in report.lines:
        if chosen and line.number in chosen and "accuracy" in line.cells:
            line.cells["accuracy"] = chosen[line.number]
        try:
            _apply(actor, kind, line, earlier)
        except Refusal as refusal:
            for one in refusal.each():
                if isinstance(one, Ambiguous) and one.place == ("accuracy",):
                    line.choices = one.choices
                label = kind.labels.get(".".join(map(str, one.place)))
                line.faults.append(label + Text("：", ": ") + one.message if label else one.message)
        line.outcome = "bad" if line.faults else line.outcome
    if not keep or report.counts["bad"]:
        transaction.set_rollback(True)
    return report
