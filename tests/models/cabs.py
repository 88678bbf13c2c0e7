"""CABS, under one schedule: each thread runs to its end, after `main`, and the last to be started first."""

import copy
from collections import ChainMap

import clike
from common import COMPARISONS, Cell, arithmetic, bug, compare, write


def cells(cell):
    return [inner for item in cell.value for inner in cells(item)] if isinstance(cell.value, list) else [cell]


class Machine(clike.Machine):
    def __init__(self):
        self.threads = []

    def create(self, kind, sizes):
        if bug("shared-rows") and len(sizes) > 1:
            return Cell(kind, [self.create(kind, sizes[1:])] * sizes[0])
        return Cell(
            kind,
            [self.create(kind, sizes[1:]) for _ in range(sizes[0])]
            if sizes
            else False
            if kind == "bool"
            else 0,
        )

    def bind(self, kind, value):
        return Cell(kind, copy.deepcopy(value) if bug("arrays-by-value") else value)

    def enter(self, scope):
        return scope if bug("stale-locals") and len(scope.maps) > 2 else scope.new_child()

    def execute(self, statement, scope):
        if not (bug("stale-locals") and statement[0] == "variables" and statement[2][0] in scope.maps[0]):
            super().execute(statement, scope)

    def other(self, statement, scope):
        _, name, args = statement[1]
        self.threads.append((scope[name], [self.evaluate(arg, scope) for arg in args]))

    def place(self, expr, scope):
        cell = scope[expr[1]]
        for index in expr[2]:
            cell = cell.value[self.evaluate(index, scope)]
        return cell

    def evaluate(self, expr, scope):
        match expr:
            case ("value", value):
                return value
            case ("name", _, _):
                return self.place(expr, scope).value
            case ("assign", target, value):
                self.place(target, scope).value = self.evaluate(value, scope)
            case ("!" | "-" as sign, inner):
                return not self.evaluate(inner, scope) if sign == "!" else -self.evaluate(inner, scope)
            case ("binary", "&&" | "||" as sign, left, right):
                a = self.evaluate(left, scope)
                b = a if bug("short-circuit") and a == (sign == "||") else self.evaluate(right, scope)
                return a and b if sign == "&&" else a or b
            case ("binary", sign, left, right):
                return (compare if sign in COMPARISONS else arithmetic)(
                    sign, self.evaluate(left, scope), self.evaluate(right, scope)
                )
            case ("call", name, args):
                return self.call(scope[name], [self.evaluate(arg, scope) for arg in args])


def run(text):
    machine, scope = Machine(), ChainMap()
    for item in clike.parse(text, "#"):
        machine.execute(item, scope)
    machine.call(scope["main"], [])
    while machine.threads and not bug("main-ends-all"):
        machine.call(*machine.threads.pop())
    for name, cell in scope.items():
        if isinstance(cell, Cell):
            values = ", ".join(str(inner.value).lower() for inner in cells(cell))
            write(f"{name} = [{values}]\n" if isinstance(cell.value, list) else f"{name} = {values}\n")
