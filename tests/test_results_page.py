"""The results page is what the benchmarks write."""

from benchmarks import page
from benchmarks.__main__ import main
from benchmarks.harness import ROOT, TABLES_VARIABLE, publish


def test_every_benchmark_has_a_row():
    found = {f"{path.parent.name}.{path.stem}" for path in (ROOT / "benchmarks").glob("*/[!_]*.py")}
    assert found == set(page.TITLES)


def test_the_page_gives_each_benchmarks_method_as_it_stands():
    text = page.PAGE.read_text(encoding="utf-8")
    assert [name for name in page.TITLES if f"{page.method_of(name)} (`{name}`)\n\n|" not in text] == []


def test_a_run_rewrites_only_its_own_section(tmp_path, monkeypatch):
    tables, results = tmp_path / "tables.md", tmp_path / "results.md"
    monkeypatch.setenv(TABLES_VARIABLE, str(tables))
    publish([{"method": "zupt", "RMSE, m": 0.12345}])
    page.record("accuracy.foot", "| old |", results)
    page.record("speed.imu", "| kept |", results)
    page.record("accuracy.foot", tables.read_text(encoding="utf-8"), results)
    text = results.read_text(encoding="utf-8")
    assert "| zupt | 0.123 |" in text and "| old |" not in text
    assert text.index("### Foot") < text.index("### The machine") < text.index("| kept |") < text.index("## Data")


def test_a_wrong_name_lists_the_right_ones(capsys):
    assert main(["accuracy.feet"]) == 2
    assert "accuracy.foot" in capsys.readouterr().err
