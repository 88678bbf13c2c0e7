"""The syntax that SetC and CABS share, and its statements."""

from common import Tokens, unescape

TYPES = ("int", "float", "elem", "set", "bool", "void")
LEVELS = [("||",), ("&&",), ("==", "!="), ("<", "<=", ">", ">=", "in"), ("+", "-"), ("*", "/", "%")]


def parse(text, comment, else_joins_nearest=True):
    tokens = Tokens(text, comment, r"""\d+(?:\.\d+)?|[-+*/]=|'(?:\\.|[^\\'])'|"(?:\\.|[^\\"])*["]""")

    def indices():
        return [tokens.closed(expression, "]"), *indices()] if tokens.eat("[") else []

    def parameter():
        return (tokens.take(), tokens.take(), indices())

    def declaration():
        kind, name, sizes = parameter()
        if tokens.eat("("):
            return ("function", kind, name, tokens.until(")", parameter, ","), statement())
        return (
            "variables",
            kind,
            [name, *(token for token in tokens.until(";", tokens.take) if token != ",")],
            sizes,
        )

    def part(end):
        return ("value", 1) if tokens.eat(end) else tokens.closed(expression, end)

    def statement(is_then=False):
        if tokens.peek() in TYPES:
            return declaration()
        word = tokens.eat("{", "if", "while", "for", "forall", "return", "thread")
        if word == "{":
            return ("block", tokens.until("}", statement))
        if word in (None, "return", "thread"):
            return (word or "do", part(";"))
        tokens.need("(")
        if word == "for":
            return (word, part(";"), part(";"), part(")"), statement())
        head, body = part(")"), statement(word == "if")
        if word == "if":
            return (
                word,
                head,
                body,
                statement() if (else_joins_nearest or not is_then) and tokens.eat("else") else ("block", []),
            )
        return (
            ("for", ("value", 1), head, ("value", 1), body)
            if word == "while"
            else (word, head[2][1], head[3], body)
        )

    def expression():
        left = tokens.binary(LEVELS, operand)
        if sign := tokens.eat("=", "+=", "-=", "*=", "/="):
            return ("assign", left, expression() if sign == "=" else ("binary", sign[0], left, expression()))
        return left

    def operand():
        token = tokens.take()
        if token in ("-", "!"):
            return (token, operand())
        if token == "(":
            return tokens.closed(expression, ")")
        if token[0] in "'\"":
            return ("value", unescape(token))
        if token[0].isdigit() or token in ("true", "false"):
            return (
                "value",
                int(token) if token.isdigit() else float(token) if "." in token else token == "true",
            )
        return (
            ("call", token, tokens.until(")", expression, ","))
            if tokens.eat("(")
            else ("name", token, indices())
        )

    items = []
    while tokens.peek():
        items.append(declaration())
    return items


class Return(Exception):
    pass


class Machine:
    """A language adds `create`, `store`, `evaluate`, `bind` and `other`."""

    def execute(self, statement, scope):
        match statement:
            case ("function", _, name, _, _):
                scope[name] = (statement, scope)
            case ("variables", kind, names, sizes):
                scope.update({name: self.create(kind, [size[1] for size in sizes]) for name in names})
            case ("block", statements):
                scope = self.enter(scope)
                for inner in statements:
                    self.execute(inner, scope)
            case ("if", condition, then, otherwise):
                self.execute(then if self.evaluate(condition, scope) else otherwise, scope)
            case ("for", start, condition, step, body):
                self.evaluate(start, scope)
                while self.evaluate(condition, scope):
                    self.execute(body, scope)
                    self.evaluate(step, scope)
            case ("return", value):
                raise Return(self.evaluate(value, scope))
            case ("do", value):
                self.evaluate(value, scope)
            case _:
                self.other(statement, scope)

    def enter(self, scope):
        return scope.new_child()

    def call(self, function, args):
        (_, kind, _, params, body), home = function
        try:
            self.execute(
                body, home.new_child({param[1]: self.bind(param[0], arg) for param, arg in zip(params, args)})
            )
        except Return as result:
            return self.bind(kind, result.args[0]).value
        return self.create(kind, []).value
