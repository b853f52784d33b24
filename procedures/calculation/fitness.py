"""Whether the standard chosen for a role is fit for it."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from common.text import say
from procedures.calculation.document import Standard
from procedures.calculation.figures import Problem, Problems, RowFigures
from procedures.metrology.accuracy import Point, Statement, statement
from procedures.metrology.rounding import brief
from procedures.metrology.spans import Span
from procedures.metrology.units import unit
from procedures.schema import Item, Role, Term


@dataclass(frozen=True)
class Service:
    """One standard serving one term of one row, on the range that was chosen."""

    item: Item
    term: Term
    row: RowFigures
    role: Role
    standard: Standard
    stated: Statement
    point: Point
    extent: Span | None
    size: Fraction  # of its statement at the point, in coherent SI


def check(service: Service, problems: Problems) -> None:
    role, row, size = service.role, service.row, service.size
    own = unit(service.item.unit_of(service.term.relative_to or service.term.of[0]))
    topic = f"{row.place[1]}.{service.term.role}"
    required = statement(role.required) if role.required else None
    if required and (service.extent or not required.needs("range")) and size > required.size(service.point):
        message = say(
            "{item}：{role}的误差限 ±{size} {unit} 不满足规范要求的 {required}。",
            "{item}: the limit of the {role}, ±{size} {unit}, is coarser than the required {required}.",
            item=service.item.title,
            role=role.title,
            size=brief(size / own.factor, 2),
            unit=own.symbol,
            required=role.required,
        )
        problems.append(Problem("deviation", row.place, message, f"coarse.{topic}", gravity=float(size)))
