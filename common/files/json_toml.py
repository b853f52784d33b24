"""Reading JSON and TOML documents into typed models, with errors that name the key."""

from __future__ import annotations

import json
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from common.errors import Refusal, Refusals, refuse
from common.files.tabular import decode
from common.text import Text, quoted, say


class Section(BaseModel):
    """A misspelt key is an error, never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)


S = TypeVar("S", bound=BaseModel)

_EXPECTED = {
    "string": Text("文本", "text"),
    "int": Text("整数", "a whole number"),
    "float": Text("数字", "a number"),
    "finite": Text("有限的数字", "a finite number"),
    "bool": Text("true 或 false", "true or false"),
    "list": Text("列表", "a list"),
    "tuple": Text("列表", "a list"),
    "dict": Text("键值表", "a table of keys"),
    "model": Text("键值表", "a table of keys"),
    "dataclass": Text('{ zh = "…", en = "…" }', '{ zh = "…", en = "…" }'),
}
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤", "min_length": "≥", "max_length": "≤"}


def _cause(error: ErrorDetails) -> Text:
    kind, context, given = error["type"], error.get("ctx", {}), quoted(error["input"])
    if kind == "missing":
        return Text("缺少此项。", "This key is missing.")
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        return say("未知的键 {key}。", "Unknown key {key}.", key=quoted(error["loc"][-1]))
    if kind == "string_pattern_mismatch":
        return say("{given} 不符合格式 {pattern}。", "{given} does not match {pattern}.", given=given, **context)
    if "expected" in context:
        return say("{given} 无效，应为 {expected}。", "{given} is not one of {expected}.", given=given, **context)
    for key, sign in _BOUNDS.items():
        if key in context:
            what = Text("长度", "length") if "length" in key else Text("数值", "value")
            message = Text("{given} 的{what}应 {sign} {bound}。", "The {what} of {given} must be {sign} {bound}.")
            return message.format(given=given, what=what, sign=sign, bound=context[key])
    expected = _EXPECTED.get(kind.split("_")[0], Text("其他内容", "something else"))
    return say(
        "此处应为{expected}，而不是 {given}。", "Expected {expected}, not {given}.", expected=expected, given=given
    )


def read_model(model: type[S], data: object) -> S:
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        raise Refusals([Refusal(_cause(error), error["loc"]) for error in invalid.errors()]) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise refuse("键 {key} 重复出现。", "The key {key} appears twice.", key=quoted(key))
        table[key] = value
    return table


def read_json(content: bytes) -> Any:
    """Numbers stay as written, so that 10.000 keeps its zeros."""
    text = decode(content)
    try:
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise refuse(
            "第 {line} 行第 {column} 列不是有效的 JSON：{near}",
            "Line {line}, column {column} is not valid JSON ({cause}): {near}",
            line=error.lineno,
            column=error.colno,
            cause=error.msg,
            near=quoted(" ".join(text[max(error.pos - 20, 0) : error.pos + 20].split())),
        ) from None
    except RecursionError:
        raise refuse("JSON 嵌套过深。", "The JSON is nested too deeply.") from None
