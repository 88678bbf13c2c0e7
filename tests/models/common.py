"""What the models share: tokens, operators, scopes and the planted bug."""

import operator
import re
import sys

planted = "none"

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def bug(name):
    return planted == name


def write(text):
    sys.stdout.buffer.write(text.encode())


def fail():
    sys.exit(3)


def wrap(number):
    return (number + 2**31) % 2**32 - 2**31


def arithmetic(sign, a, b):
    if sign in ARITHMETIC:
        return ARITHMETIC[sign](a, b)
    if isinstance(a, float) or isinstance(b, float):
        return a / b
    if b == 0:
        fail()
    quotient = a // b if bug("floor-division") or (a < 0) == (b < 0) else -(-a // b)
    return quotient if sign == "/" else a - quotient * b


def compare(sign, a, b):
    return COMPARISONS[">" if bug("strict-at-least") and sign == ">=" else sign](a, b)


def unescape(quoted):
    return re.sub(r"\\(.)", lambda found: {"n": "\n", "t": "\t"}.get(found[1], found[1]), quoted[1:-1])


class Tokens:
    def __init__(self, text, comment, pattern):
        found = re.findall(rf"{comment}[^\n]*|({pattern}|[A-Za-z_]\w*|[<>=!]=|&&|\|\||->|\S)", text)
        self.rest = ["", *reversed([token for token in found if token])]

    def peek(self, ahead=0):
        return self.rest[-1 - ahead]

    def take(self):
        return self.rest.pop()

    def eat(self, *wanted):
        return self.take() if self.peek() and self.peek() in wanted else None

    def need(self, wanted):
        assert self.take() == wanted

    def until(self, end, item, separator=None):
        items = []
        while not self.eat(end):
            items.append(item())
            self.eat(separator)
        return items

    def closed(self, item, end):
        result = item()
        self.need(end)
        return result

    def binary(self, levels, operand):
        """Groups to the left. The loosest operators come first."""
        if not levels:
            return operand()
        left = self.binary(levels[1:], operand)
        while sign := self.eat(*levels[0]):
            turns_right = bug("right-subtraction") and sign == "-"
            left = ("binary", sign, left, self.binary(levels if turns_right else levels[1:], operand))
        return left


class Cell:
    def __init__(self, kind, value):
        self.kind, self.value = kind, value
