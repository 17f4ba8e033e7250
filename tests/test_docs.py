"""The manual's commands and code run as printed, on a short budget."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

import plugin_reference
import wfo
from support import ROOT, SMALL_SITE, cli
from wfo.cli import options
from wfo.registry.hooks import HOOKS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *sorted((ROOT / "examples").glob("*/README.md"))]


@pytest.mark.parametrize(
    "name",
    [
        "getting-started",
        "your-own-site",
        "worked-study",
        "study-on-land",
        "trust",
        "energy",
        "plugins",
        "limits",
        "reference",
        "reading",
    ],
)
@pytest.mark.slow
def test_the_examples_run(tmp_path, name):
    shutil.copytree(SMALL_SITE, tmp_path / "examples" / "small-site")
    blocks = re.findall(
        r"```(sh|python)\n(.*?)```", (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8"), re.DOTALL
    )
    assert blocks
    folder = tmp_path
    for language, code in blocks:
        if language == "sh":
            for command, *arguments in map(shlex.split, code.splitlines()):
                if command == "cd":
                    folder /= arguments[0]
                else:
                    cli(*arguments, *["--generations", 1] * (arguments[0] in ("run", "compare", "resume")), cwd=folder)
        elif file := re.match(r"# (\w+\.py)\n", code):
            (folder / file[1]).write_text(code)
        else:
            subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]


def test_the_manual_names_every_option_function_and_hook():
    text = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("reference.md", "plugins.md"))
    flags = {name for title, group in vars(options).items() if title.isupper() for name in group}
    for word in (
        *(f"--{flag.replace('_', '-')}" for flag in flags - {"settings", "read_as"}),
        *wfo.__all__,
        *(f"wfo_{hook}" for hook in HOOKS),
    ):
        assert re.search(rf"(?<![\w-]){word}(?![\w-])", text), word


def test_the_reference_has_every_name_for_plugins_as_its_docstring_has_it():
    text = plugin_reference.PAGE.read_text(encoding="utf-8")
    assert text == plugin_reference.page(), "Run: python tests/plugin_reference.py"
    assert sorted(re.findall(r"(?m)^\| `(\w+)", text)) == sorted(wfo.plugin.__all__)


def test_the_architecture_names_only_what_there_is_and_every_layer():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    folders = (ROOT, ROOT / "core" / "wfo", ROOT / "plugins", ROOT / "plugins" / "wfo_plugins")
    for path in re.findall(r"`([a-z_/]+/(?:\w+\.py)?)`", text):
        assert any((folder / path).exists() for folder in folders), path
    for layer in (ROOT / "core" / "wfo").glob("*/__init__.py"):
        assert f"`{layer.parent.name}/`" in text
