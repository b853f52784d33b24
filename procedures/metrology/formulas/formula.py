"""Formulas as data: parsed once against a whitelist, then evaluated over any kind of number."""

from __future__ import annotations

import ast
import decimal
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol

from common.errors import Refusal, refuse
from common.text import Text, quoted
from procedures.metrology.spellings import narrow
from procedures.metrology.typed.readings import number

MAX_LENGTH = 1000
MAX_DEPTH = 60
MAX_POWER = 100

FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan", "abs")
SUMMARIES = ("mean", "sum", "max", "min")
RESERVED = (*FUNCTIONS, *SUMMARIES, "pi")
# Their operands and their result are all in one unit.
KEEPING_THE_UNIT = ("+", "-", "neg", "abs", *SUMMARIES)
NAME = r"[^\W\d]\w*"

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_SIGN = r"\*\*|[-+*/^(),×·÷]"
_TOKEN = re.compile(rf"\s*(?:(?P<number>{_NUMBER})|(?P<name>{NAME})|(?P<sign>{_SIGN}))")
_SPELLINGS = {"^": "**", "×": "*", "·": "*", "÷": "/"}
_OPERATORS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}

_UNKNOWN_FUNCTION = Text("未知函数 {name}，可用：{known}。", "Unknown function {name}; use {known}.")


@dataclass(frozen=True, slots=True)
class Node:
    """`kind` is "number", "name", "pi", "neg", an operator or a function."""

    kind: str
    operands: tuple[Node, ...] = ()
    text: str = ""
    value: Fraction = Fraction(0)


class Arithmetic(Protocol):
    @property
    def operations(self) -> Mapping[str, Callable[..., Any]]: ...

    def constant(self, value: Fraction) -> Any: ...


@dataclass(frozen=True, slots=True)
class Formula:
    text: str
    root: Node
    names: frozenset[str]

    def evaluate(self, values: Mapping[str, Any], arithmetic: Arithmetic) -> Any:
        """A tuple holds one value per run; operators apply run by run until a summary joins them."""
        try:
            return _evaluate(self.root, values, arithmetic)
        except ZeroDivisionError:
            why = Text("除数为零。", "It divides by zero.")
        except (OverflowError, decimal.Overflow):
            why = Text("数值过大。", "A figure is too large.")
        except (ArithmeticError, ValueError):
            why = Text("函数在该点无定义。", "A function is undefined at these values.")
        except Refusal as refusal:
            why = refusal.message
        raise refuse("无法计算 {text}：{why}", "Cannot evaluate {text}. {why}", text=quoted(self.text), why=why)


def _evaluate(node: Node, values: Mapping[str, Any], arithmetic: Arithmetic) -> Any:
    if node.kind == "name":
        return values[node.text]
    if node.kind == "number":
        return arithmetic.constant(node.value)
    operands = [_evaluate(operand, values, arithmetic) for operand in node.operands]
    operation = arithmetic.operations[node.kind]
    if node.kind in SUMMARIES:
        return operation(_all_values(operands))
    run_counts = {len(operand) for operand in operands if type(operand) is tuple}
    if not run_counts:
        return operation(*operands)
    if len(run_counts) > 1:
        raise refuse("各列的读数个数不同。", "Its columns hold different numbers of readings.")
    run_count = run_counts.pop()
    # A single value serves for every run.
    columns = [operand if type(operand) is tuple else (operand,) * run_count for operand in operands]
    return tuple(operation(*run) for run in zip(*columns, strict=True))


def _all_values(operands: list[Any]) -> list[Any]:
    """Single values and every run's, in one list."""
    values: list[Any] = []
    for operand in operands:
        if type(operand) is tuple:
            values.extend(operand)
        else:
            values.append(operand)
    return values


def _leaf(token: re.Match[str]) -> Node:
    if token["number"]:
        return Node("number", text=token["number"], value=number(token["number"]))
    if token["name"] == "pi":
        return Node("pi", text="pi")
    return Node("name", text=token["name"])


def _mask_leaves(text: str) -> tuple[str, dict[str, Node]]:
    """Python sees only placeholders, so `lambda` is a fine name and 0.1 stays exact."""
    words: list[str] = []
    leaves: dict[str, Node] = {}
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token:
            character = text[position:].strip()[0]
            raise refuse("不允许字符 {found}。", "{found} is not allowed.", found=quoted(character))
        position = token.end()
        sign = token["sign"]
        if sign:
            words.append(_SPELLINGS.get(sign, sign))
        else:
            placeholder = f"_{len(leaves)}"
            leaves[placeholder] = _leaf(token)
            words.append(placeholder)
    return " ".join(words), leaves


def _call(name: str, operands: tuple[Node, ...]) -> Node:
    callable_names = FUNCTIONS + SUMMARIES
    if name not in callable_names:
        raise Refusal(_UNKNOWN_FUNCTION.format(name=quoted(name), known=" ".join(callable_names)))
    if not operands or (name in FUNCTIONS and len(operands) > 1):
        raise refuse("{name} 的参数个数不对。", "{name} has the wrong number of arguments.", name=name)
    return Node(name, operands)


def _convert(node: ast.expr, leaves: dict[str, Node], depth: int = 0) -> Node:
    """Python's tree as ours. Whatever is not listed here is refused."""
    if depth > MAX_DEPTH:
        raise refuse("嵌套超过 {n} 层。", "It is nested over {n} deep.", n=MAX_DEPTH)

    def convert_all(*children: ast.expr) -> tuple[Node, ...]:
        return tuple(_convert(child, leaves, depth + 1) for child in children)

    match node:
        case ast.Name(id=placeholder):
            return leaves[placeholder]
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return convert_all(operand)[0]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return Node("neg", convert_all(operand))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return Node(_OPERATORS[type(operator)], convert_all(left, right))
        case ast.Call(func=ast.Name(id=placeholder), args=arguments, keywords=[]):
            return _call(leaves[placeholder].text, convert_all(*arguments))
    raise SyntaxError


def _names(node: Node) -> frozenset[str]:
    if node.kind == "name":
        return frozenset({node.text})
    names: frozenset[str] = frozenset()
    for operand in node.operands:
        names |= _names(operand)
    return names


@lru_cache(maxsize=1024)
def formula(text: str) -> Formula:
    try:
        if len(text) > MAX_LENGTH:
            raise refuse("超过 {n} 个字符。", "It is over {n} characters.", n=MAX_LENGTH)
        masked, leaves = _mask_leaves(narrow(text))
        root = _convert(ast.parse(masked, mode="eval").body, leaves)
        return Formula(text, root, _names(root))
    except (SyntaxError, RecursionError, MemoryError):
        why = Text("请检查括号和运算符。", "Check its brackets and operators.")
    except Refusal as refusal:
        why = refusal.message
    raise refuse("无法读取公式 {text}：{why}", "Cannot read the formula {text}. {why}", text=quoted(text), why=why)
