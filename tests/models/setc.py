"""SetC. A set is a list, in the order of insertion."""

import copy
import sys
from collections import ChainMap

import clike
from common import COMPARISONS, Cell, arithmetic, bug, compare, fail, wrap, write


def same(a, b):
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(find(member, b) is not None for member in a)
    return a == b


def find(value, members):
    return next((index for index, member in enumerate(members) if same(member, value)), None)


def show(value):
    if isinstance(value, list):
        return "{" + ", ".join(map(show, value)) + "}"
    return f"{value:g}" if isinstance(value, float) else str(value)


class Machine(clike.Machine):
    def create(self, kind, _):
        return Cell(kind, {"float": 0.0, "set": []}.get(kind, 0))

    def store(self, cell, value):
        if cell.kind in ("int", "float"):
            value = fail() if isinstance(value, list) else float(value) if cell.kind == "float" else value
            value = (round(value) if bug("rounding") else int(value)) if cell.kind == "int" else value
            value = value if cell.kind == "float" or wrap(value) == value else fail()
        cell.value = value
        return value

    def bind(self, kind, value):
        cell = self.create(kind, [])
        self.store(cell, copy.copy(value) if bug("sets-by-value") else value)
        return cell

    def enter(self, scope):
        return scope if bug("flat-scopes") and len(scope.maps) > 2 else scope.new_child()

    def other(self, statement, scope):
        _, name, members, body = statement
        scope = scope if isinstance(scope.get(name), Cell) else scope.new_child({name: Cell("elem", 0)})
        for member in copy.deepcopy(self.evaluate(members, scope))[bug("forall-skips-one") :]:
            self.store(scope[name], member)
            self.execute(body, scope)

    def evaluate(self, expr, scope):
        match expr:
            case ("value", value):
                return value
            case ("name", name, _):
                return [] if name == "EMPTY" else scope[name].value
            case ("assign", target, value):
                return self.store(scope[target[1]], self.evaluate(value, scope))
            case ("!", inner):
                return int(not self.evaluate(inner, scope))
            case ("-", inner):
                result = -self.evaluate(inner, scope)
            case ("binary", "&&" | "||" as sign, left, right):
                first = bool(self.evaluate(left, scope))
                if first == (sign == "||") and bug("eager-logic"):
                    self.evaluate(right, scope)
                return int(first if first == (sign == "||") else bool(self.evaluate(right, scope)))
            case ("binary", sign, left, right):
                a, b = self.evaluate(left, scope), self.evaluate(right, scope)
                if sign in ("in", "==", "!="):
                    return int(find(a, b) is not None if sign == "in" else same(a, b) == (sign == "=="))
                result = int(compare(sign, a, b)) if sign in COMPARISONS else arithmetic(sign, a, b)
            case ("call", name, args):
                return self.invoke(name, args, scope)
        return wrap(result) if isinstance(result, int) else result

    def invoke(self, name, args, scope):
        if name == "read":
            return self.store(scope[args[0][1]], int(sys.stdin.readline() or fail()))
        if name == "exists":
            return self.store(
                scope[args[0][2][1]], copy.deepcopy((self.evaluate(args[0][3], scope) or fail())[0])
            )
        values = [self.evaluate(arg, scope) for arg in (args[0][2:] if name in ("add", "remove") else args)]
        if name in ("add", "remove"):
            (value, members), index = values, find(*values)
            if name == "add" and (index is None or bug("duplicates")):
                members.append(copy.deepcopy(value))
            elif name == "remove" and index is not None:
                del members[index]
            return members
        if name in ("write", "writeln"):
            return write(show(values[0]) + "\n" * (name == "writeln"))
        return int(isinstance(values[0], list)) if name == "is_set" else self.call(scope[name], values)


def run(text):
    machine, scope = Machine(), ChainMap()
    for item in clike.parse(text, "//", not bug("dangling-else")):
        machine.execute(item, scope)
    sys.exit(machine.call(scope["main"], []) % 256)
