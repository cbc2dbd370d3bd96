"""How the results were made: settings, fingerprints, versions, warnings and notes."""

from collections.abc import Sequence

from gridgame_gui.formats.report.outline import InputTable, ReportSheet, texts
from gridgame_gui.formats.report.subject import Subject
from gridgame_gui.results.detail import Column, Value
from gridgame_gui.results.formatting import with_unit
from gridgame_gui.results.result import Result
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.wording import field_title


def record_sheet(subject: Subject) -> ReportSheet:
    results = subject.results
    columns = (Column("Setting"), Column("Value"), Column("Meaning"))
    fingerprints = [f"{result.scenario}: {subject.fingerprint_text(result)}" for result in results]
    blocks = [
        InputTable("settings", "Settings", columns, setting_rows(subject.result)),
        *texts("Fingerprint of the inputs, as gridgame check prints it", fingerprints),
        *texts("Versions", [versions_text(subject.result)]),
        *texts("Solver status", [f"{result.scenario}: {result.solver_status}" for result in results]),
        *texts("Failed scenarios", failure_lines(subject), "warning"),
        *texts("Warnings", _by_scenario(results, [result.warnings for result in results]), "warning"),
        *texts("About the data", _by_scenario(results, [result.notes for result in results])),
    ]
    return ReportSheet("Run record", "Record of the run", blocks, is_input=True)


def failure_lines(subject: Subject) -> list[str]:
    return [f"{name} failed: {cause}" for name, cause in subject.failures.items()]


def versions_text(result: Result) -> str:
    return ", ".join(f"{name} {version}" for name, version in result.versions.items())


def setting_rows(result: Result) -> tuple[tuple[str, Value, str | None], ...]:
    """Each setting's title with its unit, its value and its meaning."""
    return tuple(
        (with_unit(field_title(spec), spec.unit, result.currency), value, spec.help)
        if (spec := SETTINGS.get(key))  # a saved result may name a setting of another version
        else (key, value, None)
        for key, value in result.settings.items()
    )


def _by_scenario(results: Sequence[Result], lines: Sequence[Sequence[str]]) -> list[str]:
    """Each scenario's lines behind its name; a line that holds for all is given once, without a name."""
    common = [line for line in lines[0] if all(line in own for own in lines)]
    return common + [
        f"{result.scenario}: {line}"
        for result, own in zip(results, lines, strict=True)
        for line in own
        if line not in common
    ]
