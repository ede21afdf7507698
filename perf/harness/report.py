"""Tables of figures and the targets that they meet, as Markdown that also reads well as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean

from harness.timing import Absent, Time

Cell = str | float | Absent | None
Results = dict[str, dict[str, Time]]


def show(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if cell >= 99.95 else f"{cell:#.3g}"
    return str(cell) if isinstance(cell, str | int) else "-"


def markdown(header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    texts = [list(header), *([show(cell) for cell in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*texts, strict=True)]
    texts.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in texts)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def scaled(times: Mapping[str, Time], factor: float) -> dict[str, Cell]:
    return {name: t if isinstance(t, Absent) else t * factor for name, t in times.items()}


def column_mean(cells: Sequence[Cell]) -> float | None:
    numbers = [cell for cell in cells if isinstance(cell, float)]
    return geometric_mean(numbers) if len(numbers) == len(cells) else None


def absences(rows: Mapping[str, Mapping[str, Cell]]) -> list[str]:
    places: dict[tuple[str, str], list[str]] = {}
    for name, row in rows.items():
        for peer, cell in row.items():
            if isinstance(cell, Absent):
                places.setdefault((peer, cell.reason), []).append(name)
    return [
        f"- No {peer}{'' if len(names) == len(rows) else ' on ' + ', '.join(names)}: {reason}."
        for (peer, reason), names in places.items()
    ]


@dataclass
class Report:
    machine: str
    tables: list[str] = field(default_factory=list)
    targets: list[list[Cell]] = field(default_factory=list)
    large_runs: Results = field(default_factory=dict)

    def __post_init__(self) -> None:
        print(self.machine, flush=True)

    def table(
        self, title: str, rows: Mapping[str, Mapping[str, Cell]], with_mean: bool = True
    ) -> None:
        if not rows:
            return
        columns = list(dict.fromkeys(column for row in rows.values() for column in row))
        body: list[list[Cell]] = [[name, *map(row.get, columns)] for name, row in rows.items()]
        if with_mean and len(rows) > 1:
            means = (column_mean([row.get(name) for row in rows.values()]) for name in columns)
            body.append(["geometric mean", *means])
        parts = f"### {title}", markdown(["", *columns], body), "\n".join(absences(rows))
        self.tables.append("\n\n".join(filter(None, parts)))
        print(f"\n{self.tables[-1]}", flush=True)

    def at_least(self, measure: str, value: float | None, target: float) -> None:
        self.judge(measure, value, f">= {target:g}", value is not None and value >= target)

    def at_most(self, measure: str, value: float | None, target: float) -> None:
        self.judge(measure, value, f"<= {target:g}", value is not None and value <= target)

    def judge(self, measure: str, value: float | None, target: str, met: bool) -> None:
        verdict = "not measured" if value is None else "met" if met else "UNMET"
        self.targets.append([measure, value, target, verdict])

    def target_table(self) -> str:
        return "### Targets\n\n" + markdown(["", "measured", "target", ""], self.targets)

    def print_targets(self) -> None:
        print(f"\n{self.target_table()}")
