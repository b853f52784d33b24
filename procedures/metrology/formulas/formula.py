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
NAME = r"[^\W\d]\w*"

_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{NAME})|(?P<sign>\*\*|[-+*/^(),×·÷]))"
)
_SPELLINGS = {"^": "**", "×": "*", "·": "*", "÷": "/"}
_OPERATORS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}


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
        return operation([one for each in operands for one in (each if type(each) is tuple else (each,))])
    lengths = {len(operand) for operand in operands if type(operand) is tuple}
    if not lengths:
        return operation(*operands)
    if len(lengths) > 1:
        raise refuse("各列的读数个数不同。", "Its columns hold different numbers of readings.")
    runs = [each if type(each) is tuple else (each,) * min(lengths) for each in operands]
    return tuple(operation(*run) for run in zip(*runs, strict=True))


def _masked(text: str) -> tuple[str, dict[str, Node]]:
    """Python sees only placeholders, so `lambda` is a fine name and 0.1 stays exact."""
    words: list[str] = []
    leaves: dict[str, Node] = {}
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token:
            raise refuse("不允许字符 {found}。", "{found} is not allowed.", found=quoted(text[position:].strip()[0]))
        position = token.end()
        if token["sign"]:
            words.append(_SPELLINGS.get(token["sign"], token["sign"]))
            continue
        words.append(f"_{len(leaves)}")
        if token["number"]:
            leaves[words[-1]] = Node("number", text=token["number"], value=number(token["number"]))
        else:
            leaves[words[-1]] = Node("pi" if token["name"] == "pi" else "name", text=token["name"])
    return " ".join(words), leaves


def _call(name: str, operands: tuple[Node, ...]) -> Node:
    if name not in FUNCTIONS + SUMMARIES:
        known = " ".join(FUNCTIONS + SUMMARIES)
        raise refuse(
            "未知函数 {name}，可用：{known}。", "Unknown function {name}; use {known}.", name=quoted(name), known=known
        )
    if not operands or (name in FUNCTIONS and len(operands) > 1):
        raise refuse("{name} 的参数个数不对。", "{name} has the wrong number of arguments.", name=name)
    return Node(name, operands)


def _convert(node: ast.expr, leaves: dict[str, Node], depth: int = 0) -> Node:
    if depth > MAX_DEPTH:
        raise refuse("嵌套超过 {n} 层。", "It is nested over {n} deep.", n=MAX_DEPTH)

    def inner(*children: ast.expr) -> tuple[Node, ...]:
        return tuple(_convert(child, leaves, depth + 1) for child in children)

    match node:
        case ast.Name(id=mask):
            return leaves[mask]
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return inner(operand)[0]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return Node("neg", inner(operand))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return Node(_OPERATORS[type(operator)], inner(left, right))
        case ast.Call(func=ast.Name(id=mask), args=arguments, keywords=[]):
            return _call(leaves[mask].text, inner(*arguments))
    raise SyntaxError


def _names(node: Node) -> frozenset[str]:
    return frozenset({node.text} if node.kind == "name" else ()).union(*map(_names, node.operands))


@lru_cache(maxsize=1024)
def formula(text: str) -> Formula:
    try:
        if len(text) > MAX_LENGTH:
            raise refuse("超过 {n} 个字符。", "It is over {n} characters.", n=MAX_LENGTH)
        masked, leaves = _masked(narrow(text))
        root = _convert(ast.parse(masked, mode="eval").body, leaves)
        return Formula(text, root, _names(root))
    except (SyntaxError, RecursionError, MemoryError):
        why = Text("请检查括号和运算符。", "Check its brackets and operators.")
    except Refusal as refusal:
        why = refusal.message
    raise refuse("无法读取公式 {text}：{why}", "Cannot read the formula {text}. {why}", text=quoted(text), why=why)
