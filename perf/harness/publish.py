"""Write a whole run into the manual: the figures of performance.md, and the README's chart."""

import textwrap
from pathlib import Path

from harness.report import Report, Results
from harness.settings import Settings
from harness.timing import mean, measured
from harness.workload import BenchError

BEGIN, END = "<!-- bench.py: begin -->", "<!-- bench.py: end -->"
LABELS = {
    "gcc": "gcc -O3 -ffast-math",
    "numpy": "NumPy",
    "numba": "Numba",
    "jax": "JAX",
    "polars": "Polars",
}
INK, GREY, BLUE = "#24292f", "#b6bec8", "#0b62d6"


def throughputs(results: Results) -> dict[str, float]:
    """Millions of rows a second, slowest first, for those that ran every workload."""
    runs = [measured(times) for times in results.values()]
    complete = [name for name in runs[0] if all(name in times for times in runs)]
    rates = {n: mean(Settings.rows / 1e6 / times[n] for times in runs) or 0 for n in complete}
    return dict(sorted(rates.items(), key=lambda item: item[1]))


def draw(results: Results, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.hashsalt": "fjit", "font.size": 11, "text.color": INK})
    rates = throughputs(results)
    figure = Figure(figsize=(7.5, 1.0 + 0.33 * len(rates)), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(
        [LABELS.get(name, name) for name in rates],
        list(rates.values()),
        height=0.68,
        color=[BLUE if name == "fjit" else GREY for name in rates],
    )
    axes.bar_label(bars, fmt="%.0f", padding=4)
    axes.set_xticks([])
    axes.margins(x=0.08, y=0.02)
    axes.tick_params(length=0, labelcolor=INK, pad=6)
    axes.spines[:].set_visible(False)
    figure.suptitle("Million rows a second, on one thread", fontweight="bold")
    caption = f"Geometric mean of {len(results)} formulas on {Settings.rows:,} rows of doubles"
    figure.supxlabel(caption, fontsize=9.5)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def write(report: Report, docs: Path) -> None:
    page = docs / "performance.md"
    before, _, rest = page.read_text().partition(BEGIN)
    _, found, after = rest.partition(END)
    if not found:
        raise BenchError(f"{page} needs the lines {BEGIN} and {END}")
    figures = textwrap.fill(report.machine, 100), report.target_table(), *report.tables
    page.write_text("\n\n".join([before + BEGIN, *figures, END + after]))
    draw(report.large_runs, docs / "speed.svg")
