"""Tiny. Each place is a cell; an array or a struct is a dictionary of cells, and a pointer a cell or None."""

import decimal
import math
import sys
from collections import ChainMap

from common import COMPARISONS, Cell, Tokens, arithmetic, bug, compare, fail, unescape, wrap, write

DEFAULTS = {"int": 0, "real": 0.0, "bool": False, "string": ""}
WORDS = ("write", "read", "new", "delete", "nl", "if", "while", "call", "@", "{", "}")


def parse(text):
    tokens = Tokens(text, "##", r'"[^"]*"|[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?')
    tokens.rest = [
        token if token[:1] == '"' or bug("case-matters") else token.lower() for token in tokens.rest
    ]

    def element():
        if tokens.eat("^"):
            return ("pointer", element())
        if tokens.eat("struct") and tokens.eat("{"):
            return ("struct", tokens.until("}", lambda: (kind(), tokens.take()), ","))
        return tokens.take()

    def kind():
        result = element()
        while tokens.eat("["):
            result = ("array", result, int(tokens.closed(tokens.take, "]")))
        return result

    def declaration():
        if tokens.eat("proc"):
            name = tokens.closed(tokens.take, "(")
            return (
                "proc",
                tokens.until(")", lambda: (kind(), tokens.eat("&"), tokens.take()), ","),
                name,
                block(),
            )
        return (tokens.eat("type") or "variable", kind(), tokens.take(), None)

    def block():
        tokens.need("{")
        declarations = [] if tokens.peek() in WORDS else tokens.until("&&", declaration, ";")
        return ("block", declarations, tokens.until("}", instruction, ";"))

    def instruction():
        if tokens.peek() == "{":
            return block()
        word = tokens.take()
        if word == "call":
            return (word, tokens.closed(tokens.take, "("), tokens.until(")", expression, ","))
        if word in ("if", "while"):
            return (word, expression(), block(), block() if tokens.eat("else") else ("block", [], []))
        return ("write", ("value", "\n")) if word == "nl" else (word, expression())

    def expression():
        left = tokens.binary([tuple(COMPARISONS), ("+", "-")], logic)
        return ("assign", left, expression()) if tokens.eat("=") else left

    def logic():
        left = tokens.binary([("*", "/", "%")], operand)
        return ("binary", word, left, logic()) if (word := tokens.eat("and", "or")) else left

    def operand():
        if word := tokens.eat("-", "not"):
            return (word, operand())
        token, constants = tokens.take(), {"true": True, "false": False, "null": None}
        if token == "(":
            result = tokens.closed(expression, ")")
        elif token[0] == '"' or token in constants:
            result = ("value", constants.get(token, unescape(token)))
        else:
            result = (
                ("name", token)
                if token[0].isalpha()
                else ("value", int(token) if token.lstrip("+-").isdigit() else float(token))
            )
        while sign := tokens.eat("[", ".", "^"):
            key = (
                tokens.closed(expression, "]")
                if sign == "["
                else ("value", tokens.take())
                if sign == "."
                else None
            )
            result = ("part", result, key) if key else ("target", result)
        return result

    return block()


def create(kind, scope):
    match kind:
        case ("pointer", target):
            return Cell(lambda: create(target, scope), None)
        case ("array", item, length):
            return Cell("whole", {index: create(item, scope) for index in range(length)})
        case ("struct", fields):
            return Cell("whole", {name: create(field, scope) for field, name in fields})
    return Cell(kind, DEFAULTS[kind]) if kind in DEFAULTS else create(*scope[kind])


def store(cell, value):
    if cell.kind == "whole" and not bug("shared-aggregates"):
        for part, other in zip(cell.value.values(), value.values()):
            store(part, other.value)
    else:
        cell.value = float(value) if cell.kind == "real" and not bug("no-conversion") else value
    return cell


def show(value):
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float) or value == 0 or 1e-3 <= abs(value) < 1e7:
        return str(value)
    if not math.isfinite(value):
        return str(decimal.Decimal(value))
    sign, digits, exponent = decimal.Decimal(repr(value)).normalize().as_tuple()
    return f"{'-' * sign}{digits[0]}.{''.join(map(str, digits[1:])) or 0}E{exponent + len(digits) - 1}"


def place(expr, scope):
    match expr:
        case ("name", name):
            return scope[name]
        case ("part", whole, key):
            return place(whole, scope).value[evaluate(key, scope)]
        case ("target", pointer):
            return evaluate(pointer, scope) or fail()
        case ("assign", target, value):
            return store(place(target, scope), evaluate(value, scope))


def evaluate(expr, scope):
    match expr:
        case ("value", value):
            return value
        case ("not", inner):
            return not evaluate(inner, scope)
        case ("-", inner):
            result = -evaluate(inner, scope)
        case ("binary", "and" | "or" as word, left, right):
            a = evaluate(left, scope)
            b = a if bug("short-circuit") and a == (word == "or") else evaluate(right, scope)
            return a and b if word == "and" else a or b
        case ("binary", sign, left, right):
            order = -1 if bug("right-to-left") else 1
            a, b = [evaluate(side, scope) for side in (left, right)[::order]][::order]
            if sign in COMPARISONS:
                return compare(sign, a, b)
            result = arithmetic(sign, a, b)
        case _:
            return place(expr, scope).value
    return wrap(result) if isinstance(result, int) else result


def execute(instruction, scope):
    match instruction:
        case ("block", declarations, instructions):
            for word, kind, name, body in declarations:
                # A type may be named before its declaration, after a `^`.
                scope = scope if word == "type" else scope.new_child()
                scope[name] = (
                    create(kind, scope)
                    if word == "variable"
                    else (kind, scope)
                    if word == "type"
                    else (kind, body, scope)
                )
            for inner in instructions:
                execute(inner, scope)
        case ("call", name, args):
            params, body, home = scope[name]
            given = {}
            for (kind, is_reference, param), arg in zip(params, args):
                is_alias = is_reference and not bug("references-by-value")
                given[param] = (
                    place(arg, scope) if is_alias else store(create(kind, home), evaluate(arg, scope))
                )
            execute(body, ChainMap(given, *(scope.maps if bug("dynamic-scope") else []), *home.maps))
        case ("if", condition, then, otherwise):
            execute(then if evaluate(condition, scope) else otherwise, scope)
        case ("while", condition, body, _):
            while evaluate(condition, scope):
                execute(body, scope)
        case ("write", value):
            write(show(evaluate(value, scope)))
        case ("read", target):
            cell, line = place(target, scope), sys.stdin.readline().rstrip("\n") or fail()
            store(cell, line if cell.kind == "string" else int(line))
        case ("new", pointer):
            cell = place(pointer, scope)
            cell.value = cell.kind()
        case ("@" | "delete", value):
            evaluate(value, scope)
        case _:
            sys.exit("syntax error")


def run(text):
    execute(parse(text), ChainMap())
