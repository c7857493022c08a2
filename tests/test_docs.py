"""Every python and bash block in the manual runs, page by page, in an empty folder. Links and tables stay true."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from imuforge.cli.app import build_app

ROOT = Path(__file__).resolve().parent.parent
PAGES = [
    ROOT / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
    *sorted((ROOT / "imuforge" / "models").glob("*.md")),
]
BLOCK = re.compile(r"^```(python|bash)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def script_of(page):
    """One program, so that a page's Python blocks share their names and its commands come in between."""
    return "\n".join(
        code if language == "python" else f"__import__('subprocess').run(['bash', '-e', '-c', {code!r}], check=True)"
        for language, code in BLOCK.findall(text_of(page))
    )


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=lambda page: page.name)
def test_the_snippets_run(page, tmp_path, need):
    need.program("bash", "bash")
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = [sys.executable, "-c", script_of(page)]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=900)
    assert run.returncode == 0, run.stderr[-3000:]


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page))
    targets = [(page.parent / name if name else page, anchor) for name, anchor in links]
    assert [file for file, _ in targets if not file.exists()] == []
    assert [(file.name, anchor) for file, anchor in targets if anchor and anchor not in anchors_of(file)] == []


def test_the_pages_that_the_code_names_exist():
    sources = [file for file in (ROOT / "imuforge").rglob("*") if file.suffix in (".py", ".md", ".cs", ".js")]
    named = {name for file in sources for name in re.findall(r"docs/[\w-]+\.md", text_of(file))}
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_readme_lists_every_page():
    readme = text_of(ROOT / "README.md")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []


def test_every_command_is_in_the_manual():
    def names(prefix, group):
        for name, command in group.commands.items():
            yield from names(f"{prefix} {name}", command) if hasattr(command, "commands") else [f"{prefix} {name}"]

    manual = text_of(ROOT / "docs" / "commands.md")
    assert [name for name in names("", typer.main.get_command(build_app())) if f"`{name.strip()}" not in manual] == []
