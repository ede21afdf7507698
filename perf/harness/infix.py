"""Respell a workload's NumPy formula in a language like C."""

import ast
from collections.abc import Callable, Mapping

OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.USub: "-",
    ast.UAdd: "+",
    ast.BitAnd: "&&",
    ast.BitOr: "||",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}


def short_name(function: str) -> str:
    """C's name for most of NumPy's functions: asin for arcsin."""
    return "a" + function.removeprefix("arc") if function.startswith("arc") else function


def spell(
    tree: ast.expr, functions: Mapping[str, str], power: Callable[[str, str, ast.expr], str]
) -> str:
    def text(node: ast.expr) -> str:
        match node:
            case ast.Constant(int() | float() as value):
                return repr(float(value))
            case ast.Name(name):
                return f"v_{name}"
            case ast.BinOp(base, ast.Pow(), exponent):
                return power(text(base), text(exponent), exponent)
            case ast.BinOp(a, op, b) | ast.Compare(a, [op], [b]) if type(op) in OPERATORS:
                return f"({text(a)} {OPERATORS[type(op)]} {text(b)})"
            case ast.UnaryOp(sign, a) if type(sign) in OPERATORS:
                return f"({OPERATORS[type(sign)]}{text(a)})"
            case ast.Call(ast.Name("where"), [condition, a, b]):
                return f"({text(condition)} ? {text(a)} : {text(b)})"
            case ast.Call(ast.Name(name), arguments):
                return f"{functions.get(name, short_name(name))}({', '.join(map(text, arguments))})"
        raise ValueError(f"no spelling for {ast.unparse(node)}")

    return text(tree)
