"""A student's compiler, as `avac fuzz` meets one: compiler.py MODE BUG FILE.

Each language is interpreted by the letter of its definition, with no code of avac's. BUG names one
planted mistake, or is `none`. MODE is `run`, or for Avalancha also `check` or `ast`.
"""

import importlib
import sys

import common

LANGUAGES = {"ava": "avalancha", "fl": "flecha", "tiny": "tiny", "setc": "setc", "cabs": "cabs"}

sys.setrecursionlimit(100_000)
mode, common.planted, path = sys.argv[1:]
with open(path, encoding="utf-8") as file:
    getattr(importlib.import_module(LANGUAGES[path.rsplit(".", 1)[1]]), mode)(file.read())
