"""Flecha. A character is a string, a structure a tuple, and a closure a Python function."""

from common import COMPARISONS, Tokens, arithmetic, bug, compare, fail, unescape, write

KEYWORDS = ("def", "if", "then", "elif", "else", "case", "let", "in")


def parse(text):
    tokens = Tokens(text, "--", r"""\d+|'(?:\\.|[^\\'])'|"(?:\\.|[^\\"])*["]""")
    products = [("*", "/", "%")] if bug("usual-precedence") else [("*",), ("/", "%")]

    def function(sign, body):
        names, result = tokens.until(sign, tokens.take), body()
        for name in reversed(names):
            result = ("lambda", name, result)
        return result

    def expression():
        first = outer()
        return ("let", "_", first, expression()) if tokens.eat(";") else first

    def outer():
        if tokens.eat("if", "elif"):
            condition, then = tokens.closed(inner, "then"), inner()
            return (
                "case",
                condition,
                [("True", [], then), ("False", [], inner() if tokens.eat("else") else outer())],
            )
        if tokens.eat("case"):
            value, branches = inner(), []
            while tokens.eat("|"):
                branches.append((tokens.take(), tokens.until("->", tokens.take), inner()))
            return ("case", value, branches)
        if tokens.eat("let"):
            return ("let", tokens.take(), tokens.closed(lambda: function("=", inner), "in"), outer())
        return function("->", outer) if tokens.eat("\\") else inner()

    def inner():
        return tokens.binary([("||",), ("&&",)], comparison)

    def comparison():
        return tokens.binary([tuple(COMPARISONS), ("+", "-"), *products], operand)

    def operand():
        if tokens.eat("!"):
            return (
                "case",
                comparison(),
                [("True", [], ("value", ("False",))), ("False", [], ("value", ("True",)))],
            )
        if tokens.eat("-"):
            return ("binary", "-", ("value", 0), operand())
        result = atom()
        while tokens.peek() not in ("", *KEYWORDS) and (
            tokens.peek()[0].isalnum() or tokens.peek()[0] in "('\""
        ):
            result = ("apply", result, atom())
        return result

    def atom():
        token = tokens.take()
        if token == "(":
            return tokens.closed(expression, ")")
        if token[0] == '"':
            letters = ("Nil",)
            for letter in reversed(token[1:-1] if bug("raw-strings") else unescape(token)):
                letters = ("Cons", letter, letters)
            return ("value", letters)
        if token[0].islower():
            return ("name", token)
        return ("value", int(token) if token.isdigit() else unescape(token) if token[0] == "'" else (token,))

    definitions = []
    while tokens.eat("def"):
        definitions.append((tokens.take(), function("=", expression)))
    return definitions


def of_kind(kind, value):
    return value if isinstance(value, kind) else fail()


def truth(value):
    return value == ("True",) if value in (("True",), ("False",)) else fail()


def operate(sign, a, b):
    if sign in ("==", "!="):
        return (str(compare(sign, a, b)),)
    if sign in COMPARISONS:
        return (str(compare(sign, a, of_kind(type(of_kind((int, str), a)), b))),)
    result = arithmetic(sign, of_kind(int, a), of_kind(int, b))
    return result if -(2**62) <= result < 2**62 else fail()


def run(text):
    names = {
        "unsafePrintInt": lambda value, _: write(str(of_kind(int, value))) or ("Unit",),
        "unsafePrintChar": lambda value, _: write(of_kind(str, value)) or ("Unit",),
    }

    def evaluate(expr, scope):
        match expr:
            case ("value", value):
                return value
            case ("name", name):
                return scope[name] if name in scope else names[name] if name in names else fail()
            case ("lambda", name, body):
                return lambda value, caller: evaluate(
                    body, {**scope, **(caller if bug("dynamic-scope") else {}), name: value}
                )
            case ("let", name, value, body):
                return evaluate(body, {**scope, name: evaluate(value, scope)})
            case ("apply", head, argument):
                order = -1 if bug("argument-first") else 1
                head, argument = [evaluate(part, scope) for part in (head, argument)[::order]][::order]
                return head(argument, scope) if callable(head) else (*of_kind(tuple, head), argument)
            case ("binary", "&&" | "||" as sign, left, right):
                first = truth(evaluate(left, scope))
                if first != (sign == "||"):
                    return (str(truth(evaluate(right, scope))),)
                if bug("eager-logic"):
                    evaluate(right, scope)
                return (str(first),)
            case ("binary", sign, left, right):
                return operate(sign, evaluate(left, scope), evaluate(right, scope))
            case ("case", value, branches):
                value = evaluate(value, scope)
                kind = {int: "Int", str: "Int" if bug("characters-are-integers") else "Char"}.get(
                    type(value), "Closure"
                )
                name, *fields = value if isinstance(value, tuple) else (kind,)
                for wanted, variables, body in branches:
                    if (wanted, len(variables)) == (name, len(fields)):
                        return evaluate(body, {**scope, **dict(zip(variables, fields))})
                fail()

    for name, value in parse(text):
        names[name] = evaluate(value, {})
