"""Writes docs/plugin-reference.md from the docstrings. Run as: python tests/plugin_reference.py"""

import ast
import importlib
import inspect
import itertools
import re
from pathlib import Path

import wfo.plugin

PAGE = Path(__file__).parent.parent / "docs" / "plugin-reference.md"
OPENING = """# The names in wfo.plugin

[Writing a plugin](plugins.md) shows them at work, and `help()` gives each one's whole docstring. An operator needs only
"Every plugin" and "Operators". The last two groups are for those who write a search in compiled code.
"""


def summary_of(name, module=wfo.plugin):
    """The first paragraph of its docstring. A constant's or an alias's is the string below it."""
    statements = ast.parse(inspect.getsource(module)).body
    statements = [inner for one in statements for inner in (one.body if isinstance(one, ast.If) else [one])]
    for statement, following in itertools.pairwise([*statements, None]):
        if isinstance(statement, ast.ImportFrom) and name in [alias.name for alias in statement.names]:
            value = getattr(module, name)
            text = (
                value.__doc__
                if inspect.ismodule(value)
                else summary_of(name, importlib.import_module(statement.module))
            )
        elif getattr(statement, "name", None) == name:
            text = ast.get_docstring(statement)
        elif re.match(rf"{name}(: .+)? = ", ast.unparse(statement)):
            text = following.value.value if isinstance(following, ast.Expr) else None
        else:
            continue
        assert text, f"{name} in {module.__name__} has no docstring"
        return " ".join(text.split("\n\n")[0].split())


def call_of(name):
    value = inspect.unwrap(getattr(wfo.plugin, name))
    return f"{name}({', '.join(inspect.signature(value).parameters)})" if inspect.isfunction(value) else name


def page():
    listing = inspect.getsource(wfo.plugin).partition("__all__ = [")[2]
    sections = [OPENING]
    for title, names in re.findall(r'\n    # (.+)((?:\n    ".+)+)', listing):
        rows = "".join(f"| `{call_of(name)}` | {summary_of(name)} |\n" for name in re.findall(r"\w+", names))
        sections.append(f"## {title}\n\n| Name | What it is |\n| --- | --- |\n{rows}")
    return "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
