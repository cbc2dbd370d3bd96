"""The first page of a result, agreeing a rule on it, and saving a proposed split."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, QLocale, QObject, Qt
from PySide6.QtWidgets import QApplication, QLabel

from gridgame_gui.results.detail import Column, DetailTable, Group, Section
from gridgame_gui.results.settlement import Source, Term
from gridgame_gui.runs.run import run_study
from gridgame_gui.study.agreed_terms import AgreedTerms
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.ui.data.settings_page import SettingsPage
from gridgame_gui.ui.results import ResultsPanel
from gridgame_gui.ui.shell.files.report_dialog import ReportDialog
from gridgame_gui.ui.shell.workspace import Tab
from tests.results.every_chart import LONG
from tests.results.typed_games import game_study, many_players, small_core, three_player_study, with_market
from tests.ui.operating import bring_to_front, click, click_item, shown
from tests.ui.results.test_results_panel import pick, rows, type_split

LEFT, Key = Qt.MouseButton.LeftButton, Qt.Key
STUDY = three_player_study((90, 20, 0), 100)


@pytest.fixture
def panel(qtbot, document, service):
    """The small core, whose nucleolus is 55, 40 and 5, in a market that leaves A and B only 60."""
    document.open(add_scenario(STUDY, "Other"))
    document.add_result(with_market(small_core(), (1000, 2000, 3000), (970, 1970, 2960)))
    panel = ResultsPanel(document, service)
    qtbot.addWidget(panel)
    panel.resize(1100, 600)
    with qtbot.waitExposed(panel):
        panel.show()
    return panel


def overview(panel):
    return panel.view.open_page("Overview")


def texts(widget):
    return [label.text() for label in widget.findChildren(QLabel) if label.isVisible()]


def test_the_first_page_answers_what_is_saved_who_pays_and_who_would_leave(panel):
    page = overview(panel)
    assert (page.figure.text(), page.caption.text()) == ("100.00 €", "saved per hour")
    assert texts(page.sources)[1:3] == ["Cheaper reserve", "100.00 €"]
    assert "• Set aside 2.37 MW on A:B" in texts(page.terms)
    assert rows(page.accounts.table)[2] == ["C", "3,000.00", "2,960.00", "35.00", "2,995.00", "5.00"]
    assert {"C pays A", "25.00 €", "C pays B", "10.00 €", "Prices are not unique."} < set(
        texts(page.payments)
    )
    assert [verdict.label.text() for verdict in page.verdicts] == [
        "Under Nucleolus:\nNobody would leave. The narrowest margin is 5.00 € per hour, for A + B.",
        "Under today's settlement, at market prices with no transfers:\n"
        "A + B would leave, to gain 30.00 € per hour.",
    ]
    assert panel.view.caveats.isHidden()


def test_a_page_whose_money_has_no_time_basis_gets_one_below_it(panel, document):
    money = DetailTable("paid", "Paid", (Column("Bid"), Column("Paid", "¤")), (("b", 1.0),))
    sections = (Section("Bare", (money,)), Section("Timed", (replace(money, title="Paid per hour"),)))
    result = replace(with_market(small_core(), (1000, 2000, 3000), (970, 1970, 2960)), sections=sections)

    def said(page):
        panel.view.open_page(page)
        return panel.view.basis.text() if panel.view.basis.isVisibleTo(panel.view) else None

    document.add_result(result)
    assert [*map(said, ("Bare", "Timed", "Overview"))] == ["Totals of money are per hour.", None, None]
    document.add_result(small_core())
    assert said("Allocations") == "Totals of money are for whatever time the typed values are for."


def test_a_gain_of_a_hundredth_of_the_cost_fills_its_own_panel_of_the_chart(panel):
    bars = {text: area.width() for area, text in overview(panel).accounts.chart.hover.areas}
    assert bars["A\nGain: 55.00 €"] > bars["A\nCost today: 1,000.00 €"] > bars["A\nFinal cost: 945.00 €"]
    assert bars["C\nGain: 5.00 €"] == pytest.approx(bars["A\nGain: 55.00 €"] * 5 / 55)


def test_a_click_or_enter_on_an_amount_says_why(qtbot, panel):
    accounts = overview(panel).accounts
    table = accounts.table
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(2, 5)).center())
    reasons = accounts.reasons.text()
    assert accounts.reasons.isVisible() and "so it pays 35.00 €" in reasons
    assert "gain of at least 0.00 €: with less, it would do better alone" in reasons
    assert "gain of at most 10.00 €: with more, A + B would leave" in reasons
    qtbot.keyClick(table, Key.Key_Up)
    qtbot.keyClick(table, Key.Key_Return)
    assert "B gains 40.00 €" in accounts.reasons.text()
    click(accounts.why.link)
    assert accounts.chart.isVisible()


def test_agreeing_a_rule_is_one_undo_step_and_every_page_follows(qtbot, panel, document):
    bring_to_front(panel)
    pick(panel.view.open_page("Allocations").rule_picker, "Shapley value")
    assert not document.undo_stack.count()
    picker = overview(panel).rule.picker
    assert picker.currentText() == "Nucleolus (recommended)" and picker.findData("marginal") == -1
    picker.setFocus()
    pick(picker, "Equal shares")
    assert document.status().is_current and document.undo_stack.count() == 1
    qtbot.waitUntil(overview(panel).rule.picker.hasFocus)
    assert rows(overview(panel).accounts.table)[0][-1] == "33.33"
    assert texts(overview(panel).leaving)[-1].startswith("Nobody would leave under Nucleolus")
    allocations = panel.view.open_page("Allocations")
    assert allocations.rule_picker.currentText() == "Equal shares (agreed)"
    assert [row[0] for row in rows(allocations.table.view)[:2]] == [
        "Equal shares (agreed)",
        "Market prices (today)",
    ]
    assert ["A + B", "2", "90.00", "66.67", "23.33", "30.00", "Proved optimal"] in rows(
        panel.view.open_page("Coalitions").view
    )
    document.undo_stack.undo()
    assert panel.view.page_list.currentItem().text(0) == "Coalitions"
    assert overview(panel).rule.picker.currentText() == "Nucleolus (recommended)"


def test_no_page_opens_a_stray_window_while_it_is_built(qapp, panel, document):
    class Watcher(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Show and watched.isWindowType():
                opened.append(watched)
            return False

    opened, watcher = [], Watcher()
    qapp.installEventFilter(watcher)
    try:
        document.edit("Agree", document.study.with_settings(agreed_rule="shapley"))
        panel.view.open_page("Try a split")
    finally:
        qapp.removeEventFilter(watcher)
    assert not opened


def test_the_settings_offer_the_rules_by_title(qtbot, document):
    document.open(STUDY)
    page = SettingsPage(document)
    qtbot.addWidget(page)
    page.show()
    editor = page.form.fields["agreed_rule"].editor
    assert editor.currentText() == "(recommended)" and editor.findText("Proposed split") == -1
    pick(editor, "Shapley value")
    assert document.study.setting("agreed_rule") == "shapley"
    pick(editor, "(recommended)")
    assert document.study.setting("agreed_rule") is None


def test_a_split_is_saved_agreed_only_if_it_adds_up_and_removed(qtbot, panel, document):
    def page():
        return panel.view.open_page("Try a split")

    type_split(qtbot, page(), "50", "40", "5")
    click(page().saving.agree)
    assert "shares out 95.00 € of 100.00 €" in page().saving.remark.text() and not document.undo_stack.count()
    click(page().saving.save)
    assert AgreedTerms.of(document.study) == AgreedTerms(None, {"A": 50, "B": 40, "C": 5}, is_percent=False)
    assert overview(panel).rule.picker.findData("proposed") == -1
    assert "Proposed split" in [row[0] for row in rows(panel.view.open_page("Allocations").table.view)]
    type_split(qtbot, page(), "50", "42,5", "7,5")
    click(page().saving.agree)
    assert [row[-1] for row in rows(overview(panel).accounts.table)] == ["50.00", "42.50", "7.50", "100.00"]
    click(page().saving.remove)
    assert AgreedTerms.of(document.study) == AgreedTerms(None, {}, is_percent=False)
    document.undo_stack.undo()
    assert document.result.agreed_rule == "proposed" and page().form.numbers()["C"] == 7.5


def test_amounts_typed_in_a_scenario_are_saved_as_percentages(qtbot, panel, document):
    document.activate("Other")
    doubled = three_player_study((180, 40, 0), 200)
    document.edit("Double", document.study.with_tables(doubled.table("coalitions")))
    document.add_result(run_study(doubled, rules=["shapley"], scenario="Other"))
    page = panel.view.open_page("Try a split")
    type_split(qtbot, page, "100", "90", "10")
    click(page.saving.agree)
    document.activate("Base")
    page = panel.view.open_page("Try a split")
    assert page.mode.currentText() == "Percent of the gain"
    assert page.review.proposal.amounts == pytest.approx({"A": 50, "B": 45, "C": 5})
    type_split(qtbot, page, "50 %", "45", "15")
    click(page.saving.save)
    assert "110%, not 100%" in page.verdict.label.text() and "Not saved" in page.saving.remark.text()


def test_a_decimal_comma_is_read_in_every_locale(qtbot, panel):
    before, page = QLocale(), panel.view.open_page("Try a split")
    type_split(qtbot, page, "12,5", "1 000.5", "1,250")
    try:
        for locale, ambiguous in (("en_GB", 1250), ("de_DE", 1.25), ("fr_FR", 1.25)):
            QLocale.setDefault(QLocale(locale))
            assert page.form.numbers() == {"A": 12.5, "B": 1000.5, "C": ambiguous}
    finally:
        QLocale.setDefault(before)


def test_many_pages_start_folded_under_their_headings(panel, document):
    sections = tuple(Section(f"Page {at}", (LONG,), Group.TIME) for at in range(8))
    document.add_result(replace(small_core(), sections=sections))
    pages = panel.view.page_list
    assert [group for group, item in pages.headings.items() if item.isExpanded()] == [Group.AGREEMENT]
    click_item(pages, pages.headings[Group.TIME])
    assert LONG.title in texts(panel)


def test_a_result_without_a_settlement_shows_gains_and_says_why_it_has_no_payments(panel, document):
    document.add_result(replace(small_core(), sections=(Section("Prices", (LONG,)),)))
    assert rows(overview(panel).accounts.table)[0] == ["A", "55.00"]
    assert "Run again" in texts(overview(panel).payments)[1]


def test_a_crowd_with_long_names_and_millions_fits_one_screen(qtbot, window):
    few = many_players(9, ("shapley", "equal_shares"))
    names = tuple(f"Übertragungsnetz Nordwest und Küste {player}" for player in few.players)
    study = game_study(names, lambda group: 1e6 * (len(group) - 1) * len(group))
    result = with_market(run_study(study, rules=["equal_shares"]), [9e8] * 9, [8.28e8, *[9e8] * 8])
    settlement = replace(
        result.settlement,
        terms=tuple(Term(f"Set aside 12.5 MW on the link from {name} to {names[0]}") for name in names),
        sources=tuple(Source(name, 8e6) for name in names),
        explanation="Opening the links lets one area's spare reserve cover another's shortfall. " * 2,
    )
    window.files.open_with(lambda: study)
    window.document.add_result(replace(result, settlement=settlement, warnings=("Mind the gap. " * 30,)))
    window.workspace.show_tab(Tab.RESULTS)
    view = window.workspace.panels.results.view
    page = view.open_page("Overview")
    for _ in range(3):
        QApplication.processEvents()
    assert window.size().toTuple() == (1366, 768) and page.figure.text() == "72.00 M€"
    for scrolled in (page, page.accounts.table):
        assert (scrolled.verticalScrollBar().maximum(), scrolled.horizontalScrollBar().maximum()) == (0, 0)
    *_, others, total = rows(page.accounts.table)
    assert others[0].endswith("others") and total[-1] == "72.00"
    click(page.payments.link)
    payments = view.open_page(view.page_list.currentItem().text(0)).parts["payments"]
    assert [row[2] for row in rows(payments.view)] == ["8,000,000.00"] * 8


def test_the_button_for_a_partner_opens_the_export_at_one_players_copy(qtbot, window):
    window.files.open_with(lambda: STUDY)
    window.document.add_result(small_core())
    window.workspace.show_tab(Tab.RESULTS)
    click(overview(window.workspace.panels.results).send)
    dialog = shown(qtbot, window, ReportDialog)
    qtbot.keyClick(dialog, Key.Key_Return)
    assert dialog.isVisible() and dialog.one_player.isChecked() and not dialog.player.currentText()
    qtbot.keyClicks(dialog.player, "B")
    assert dialog.export.isEnabled()


def test_a_heading_wraps_only_for_want_of_room(panel):
    table = overview(panel).accounts.table
    header, columns = table.horizontalHeader(), range(table.table_model.columnCount())
    table.setFixedWidth(sum(map(header.full_width, columns)) + 40)
    QApplication.processEvents()
    assert all(table.columnWidth(column) >= header.full_width(column) for column in columns)


def test_objections_get_their_room_as_they_appear(qtbot, panel):
    page = panel.view.open_page("Try a split")
    type_split(qtbot, page, "1000000", "-2000000", "3")
    for _ in range(3):
        QApplication.processEvents()
    assert page.objections.view.isVisible() and not page.objections.view.horizontalScrollBar().maximum()


def test_an_agreed_split_that_no_longer_adds_up_is_not_called_the_agreed_one(qtbot, panel, document):
    page = panel.view.open_page("Try a split")
    type_split(qtbot, page, "50", "45", "5")
    click(page.saving.agree)
    document.add_result(run_study(three_player_study((90, 20, 0), 120), rules=["nucleolus"]))
    assert "another rule is followed" in panel.view.open_page("Try a split").saving.remark.text()
