"""The entries of a line's and a link's menu that make a what-if scenario, run it and compare it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.study.network.topology import Link, find_links
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.scenarios.line_what_ifs import LineGroup, WhatIf, share_what_ifs, with_what_if
from gridgame_gui.ui.model.document import RowRef, StudyDocument
from gridgame_gui.ui.network.canvas import Canvas
from gridgame_gui.ui.network.diagram import DiagramEdge, EdgeKind
from gridgame_gui.ui.widgets.forms import FormDialog
from gridgame_gui.ui.widgets.prompts import reporting_errors
from gridgame_gui.ui.widgets.text import as_caption, preview_label


class WhatIfMenu:
    """Offers the what-ifs of the selected lines or link. The active scenario is their parent, and stays."""

    def __init__(self, document: StudyDocument, canvas: Canvas) -> None:
        self._document, self._canvas = document, canvas

    @property
    def hint(self) -> str:
        """What to tell the operator while something that has what-ifs is selected, or an empty text."""
        edges = self._selected_edges()
        if not (edges and (self._lines(edges) or self._link(edges))):
            return ""
        subject = edges[0].name if len(edges) == 1 else "them"
        return f"Right-click {subject} to see who gains from an upgrade, a derating or an outage."

    def fill(self, menu: QMenu) -> None:
        edges, study = self._selected_edges(), self._document.study
        lines, link = self._lines(edges), self._link(edges)
        if link and "lines" not in self._document.kind.table_names:
            self._add(menu, link.name, share_what_ifs(study, link))
        elif link and edges[0].kind is EdgeKind.LINK:
            self._add_lines(menu, LineGroup.of_link(study, link))
        elif lines:
            self._add_lines(menu, LineGroup.of_lines(study, lines))
            if link and len((whole := LineGroup.of_link(study, link)).lines) > len(lines):
                self._add_lines(menu.addMenu(as_caption(f"The whole link {link.name}")), whole)
        menu.addSeparator()

    def _selected_edges(self) -> list[DiagramEdge]:
        selection, edges = self._document.selection, self._canvas.scene.diagram.edges
        return [edge for edge in edges if selection and not selection.isdisjoint(edge.refs)]

    def _lines(self, edges: list[DiagramEdge]) -> list[RowRef]:
        """The lines among the edges, as far as this kind of study reads them."""
        tables = {"lines", "dc_lines"}.intersection(self._document.kind.table_names)
        return [ref for edge in edges for ref in edge.refs if ref.table in tables]

    def _link(self, edges: list[DiagramEdge]) -> Link | None:
        """The one link that the edges are, or are tie-lines of."""
        names = {edge.link for edge in edges}
        return next((link for link in find_links(self._document.study) if names == {link.name}), None)

    def _add_lines(self, menu: QMenu, group: LineGroup) -> None:
        result = self._document.result if self._document.status().is_current else None
        flows = next((each.flows_mw for each in (result.overlays if result else ()) if each.flows_mw), {})
        self._add(menu, group.name, group.what_ifs(flows))
        if group.is_in_service:
            menu.addAction("Another limit…", lambda: LimitDialog(self._canvas, group, self._ask).open())

    def _add(self, menu: QMenu, subject: str, what_ifs: list[WhatIf]) -> None:
        heading = menu.addAction(as_caption(f"What if, for {subject}:"))  # most styles hide a section's text
        heading.setEnabled(False)
        for what_if in what_ifs:
            action = menu.addAction(as_caption(what_if.label), partial(self._choose, what_if))
            action.setEnabled(what_if.study is not None)

    def _choose(self, what_if: WhatIf) -> None:
        with reporting_errors(self._canvas, "What if"):
            self._ask(what_if)

    def _ask(self, what_if: WhatIf) -> None:
        document = self._document
        assert what_if.study is not None
        if errors_in(document.problems):
            raise InputError("The study has errors, so there is nothing to compare with. See Problems.")
        problems = [problem for problem in find_problems(what_if.study) if problem not in document.problems]
        if errors := errors_in(problems):
            raise InputError(
                f"“{what_if.name}” could not be solved, so it was not added. {errors[0].message}"
            )
        notes = (what_if.note, *(problem.message for problem in problems[:1]))
        what_if = replace(what_if, note=" ".join(filter(None, notes)))
        tree, name = with_what_if(document.tree, document.active_scenario, what_if)
        if name not in document.tree.names:
            document.tracker.store.hand_down(None, name)
            document.edit_scenarios(f"Add scenario {name}", tree)
        document.what_if_requested.emit(name)
        if what_if.note:
            document.remarked.emit(what_if.note)


class LimitDialog(FormDialog):
    """The form for a what-if with a typed limit, which names the scenario before OK."""

    def __init__(self, parent: QWidget, group: LineGroup, submit: Callable[[WhatIf], object]) -> None:
        super().__init__(parent, f"What if, for {group.name}", lambda: submit(self._what_if()))
        self._group = group
        self.limit, self.preview = (
            QLineEdit(placeholderText="a number, or a change such as +50%"),
            preview_label(),
        )
        now = "" if group.limit_mw is None else f" (now {group.size_text(group.limit_mw)})"
        self.form.addRow(f"&Limit{now}", self.limit)
        self.form.addRow("", self.preview)
        self.limit.textChanged.connect(self._show_preview)
        self.limit.setFocus()

    def _what_if(self) -> WhatIf:
        return self._group.typed_limit(self.limit.text())

    def _show_preview(self) -> None:
        self.refusal.clear()
        try:
            self.preview.setText(f"Runs and compares the scenario “{self._what_if().name}”.")
        except InputError:
            self.preview.clear()
