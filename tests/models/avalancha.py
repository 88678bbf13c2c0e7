"""Avalancha, on the course's own tree. A value is a tuple: a name, and the fields."""

import json
import sys

from common import Tokens, bug, write


def parse(text):
    tokens = Tokens(text, r"--(?=\s)" if bug("comment-needs-a-blank") else "--", "_")

    def term(kinds):
        name = tokens.take()
        args = tokens.until(")", lambda: term(kinds), ",") if tokens.eat("(") else None
        if bug("empty-parentheses") and args == [] and name[0].isupper():
            name += "()"
        if name[0].isupper():
            return [kinds[1], name, args or []]
        return ["pwild"] if name == "_" else [kinds[0], name] if args is None else ["app", name, args]

    def expression():
        return term(("var", "cons"))

    def formula(connectives=("imp", "or", "and")):
        if connectives:
            left, word = formula(connectives[1:]), connectives[0]
            while bug("left-implication") and word == "imp" and tokens.eat(word):
                left = [word, left, formula(connectives[1:])]
            return [word, left, formula(connectives)] if tokens.eat(word) else left
        if tokens.eat("not"):
            return ["not", formula(())]
        if word := tokens.eat("true", "false"):
            return [word]
        if tokens.eat("("):
            return tokens.closed(formula, ")")
        return ["equal", expression(), expression() if tokens.eat("==") else ["cons", "True", []]]

    def function():
        name, rules = tokens.take(), []
        signature = ["sig", tokens.until("->", tokens.take, ","), tokens.take()] if tokens.eat(":") else None
        contracts = [
            [kind, formula() if tokens.eat(sign) else ["true"]]
            for kind, sign in (("pre", "?"), ("post", "!"))
        ]
        while tokens.peek() not in ("", "fun", "check", "print"):
            rules.append(["rule", tokens.until("->", lambda: term(("pvar", "pcons")), ","), expression()])
        return [
            "fun",
            name,
            signature or ["sig", ["_"] * len(rules[0][1] if rules else []), "_"],
            *contracts,
            rules,
        ]

    functions, commands = [], []
    while word := tokens.take():
        if word == "fun":
            functions.append(function())
        else:
            commands.append([word, formula() if word == "check" else expression()])
    return ["program", functions, commands]


def ast(text):
    write(json.dumps(parse(text)))


def check(text):
    def variables(patterns):
        inside = (
            []
            if bug("shallow-repeats")
            else [name for one in patterns if one[0] == "pcons" for name in variables(one[2])]
        )
        return [one[1] for one in patterns if one[0] == "pvar"] + inside

    functions = parse(text)[1]
    groups = [[function[1] for function in functions]]
    for _, _, (_, params, result), _, _, rules in functions:
        groups += [
            [name for name in [*params, result] if name != "_"],
            *(variables(rule[1]) for rule in rules),
        ]
        if any(len(rule[1]) != len(params) for rule in rules):
            sys.exit(2)
    sys.exit(2 * any(len(set(names)) < len(names) for names in groups))


def run(text):
    _, definitions, commands = parse(text)
    functions, open_calls = {function[1]: function for function in definitions}, []
    if bug("keyword-names") and "class" in functions:
        sys.exit("error: expected identifier before 'class'")

    def matches(pattern, value, scope, depth=0):
        if pattern[0] != "pcons":
            scope[pattern[-1]] = value
            return True
        is_alike = pattern[1] == value[0] or bug("shallow-patterns") and depth > 0
        fields = zip(pattern[2], value[1:])
        return (
            is_alike
            and len(pattern[2]) == len(value) - 1
            and all(matches(*pair, scope, depth + 1) for pair in fields)
        )

    def evaluate(expr, scope):
        if expr[0] == "var":
            return scope[expr[1]]
        order = -1 if bug("right-to-left") else 1
        args = [evaluate(arg, scope) for arg in expr[2][::order]][::order]
        return (expr[1], *args) if expr[0] == "cons" else call(expr[1], args)

    def call(name, args):
        _, _, (_, params, result_name), (_, pre), (_, post), rules = functions[name]
        named, result = dict(zip(params, args)), None
        if not (bug("unchecked-recursion") and name in open_calls):
            require(pre, named, f"pre({name})")
        open_calls.append(name)
        for _, patterns, body in rules[:: -1 if bug("last-rule-wins") else 1]:
            scope = {}
            if all(matches(*pair, scope) for pair in zip(patterns, args)):
                result = evaluate(body, scope)
                break
        open_calls.pop()
        if result or not bug("no-post-after-a-miss"):
            require(post, {**named, result_name: result or ("False",)}, f"post({name})")
        return result or ("False",)

    def holds(formula, scope):
        kind, *parts = formula
        if kind == "equal":
            left, right = (evaluate(side, scope) for side in parts)
            return left[0] == right[0] if bug("shallow-equality") else left == right
        if kind in ("true", "false", "not"):
            return kind == "true" or kind == "not" and not holds(parts[0], scope)
        left = holds(parts[0], scope) != (kind == "imp")
        if bug(f"eager-{kind}"):
            holds(parts[1], scope)
        return left and holds(parts[1], scope) if kind == "and" else left or holds(parts[1], scope)

    def require(formula, scope, what):
        if not holds(formula, scope):
            write(f"{what} failed\n")
            sys.exit(1)

    def show(value):
        return value[0] + (f"({', '.join(map(show, value[1:]))})" if value[1:] else "")

    for kind, operand in commands:
        if kind == "check":
            require(operand, {}, "check")
        else:
            write(show(evaluate(operand, {})) + "\n")
