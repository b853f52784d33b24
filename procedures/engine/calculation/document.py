"""The record document: everything a calculation needs, as typed."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from common.files.json_toml import Section
from procedures.engine.schema import Rounding
from procedures.metrology.budget import Distribution
from procedures.metrology.conformity import Rule
from procedures.metrology.statements.point import Base

MAX_ROWS = 5000
MAX_READINGS = 1000

Readings = Annotated[list[str], Field(max_length=MAX_READINGS)]


class RangeData(Section):
    accuracy: str = ""
    range: str = ""
    resolution: str = ""
    class_of: Base | None = None


class StandardData(RangeData):
    """One range, or several of which the narrowest that covers the value applies."""

    name: str = ""
    # What the register calls the standard, and the function of it that was chosen.
    title: str = ""
    function: str = ""
    ranges: list[RangeData] = []


class SeriesData(Section):
    """Readings, or the s and n of a study. Further keys give each repeat's own conditions."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Readings] = Field(init=False)

    of: str = ""
    readings: Readings = []
    s: str = ""
    n: str = ""
    reference: str = ""


def _series_list(given: Any) -> Any:
    """One series may be given by itself, or as its bare readings."""
    if isinstance(given, dict):
        return [given]
    is_bare_readings = isinstance(given, list) and len(given) > 0 and not isinstance(given[0], dict | SeriesData)
    if is_bare_readings:
        return [{"readings": given}]
    return given


SeriesList = Annotated[list[SeriesData], BeforeValidator(_series_list)]


class RowData(Section):
    """Further keys are the item's columns."""

    model_config = ConfigDict(extra="allow")

    stage: str | None = None
    repeatability: SeriesList = []
    standards: dict[str, StandardData] = {}


class AddedComponent(Section):
    name: str
    of: str
    accuracy: str
    distribution: Distribution = "rectangular"
    reason: str = ""


class CapabilityData(Section):
    range: str
    uncertainty: str


class ItemData(Section):
    rows: list[RowData] = Field([], max_length=MAX_ROWS)
    repeatability: SeriesList = []
    components: list[AddedComponent] = Field([], max_length=50)


class ConformityData(Section):
    rule: Rule
    limits: dict[str, str] = {}  # by "item.result"; the reference limit where absent


class RecordDocument(Section):
    procedure: str
    standards: dict[str, StandardData] = {}
    items: dict[str, ItemData]
    fields: dict[str, str] = {}
    rounding: Rounding | None = None
    capabilities: dict[str, list[CapabilityData]] = {}
    conformity: ConformityData | None = None
    # 1 for a record that release 0.1.0 froze. It is never written otherwise, so that no fingerprint changes.
    notation: Literal[1, 2] | None = Field(None, exclude_if=lambda edition: edition is None)
