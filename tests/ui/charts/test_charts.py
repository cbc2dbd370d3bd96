import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QImage, QPainter, QPalette
from PySide6.QtWidgets import QToolTip

from gridgame_gui.errors import InputError
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.ui.charts import ChartView, DetailTableView, DetailView, scrolling_page
from tests.results.every_chart import CURVES, LONG, SECTIONS

LINES = DetailTable(
    "lines",
    "Lines",
    (Column("Line"), Column("Flow", "MW"), Column("Loading", "%")),
    (("L10", 1000.5, 0.5), ("=L2", None, 0.25), ("L9", -20.0, 1.0)),
)


@pytest.fixture
def show(qtbot):
    def shown(widget):
        qtbot.addWidget(widget)
        widget.resize(700, 400)
        with qtbot.waitExposed(widget):
            widget.show()
        return widget

    return shown


def first_column(view):
    return [view.model().index(row, 0).data() for row in range(view.model().rowCount())]


@pytest.mark.parametrize(
    "table", [table for section in SECTIONS for table in section.tables], ids=lambda t: t.name
)
def test_every_chart_is_drawn_with_its_legend_clear_of_the_plot(show, table):
    view = DetailView(table, "€", ("A", "B", "C"))
    page = show(scrolling_page([view]))
    assert not page.horizontalScrollBar().isVisible()
    assert [chart.title.text() for chart in view.charts] == [
        chart.title for chart in table.charts if table.rows
    ]
    for chart in view.charts:
        assert not chart.grab().isNull()
        assert not chart.legend.geometry().intersects(chart.canvas.geometry())


@pytest.mark.parametrize(
    ("table", "chart", "place", "text"),
    [
        (CURVES, 0, (5, 20), "Volume (MW): 5.00 MW\nPrice: 20.00 $/MWh"),
        (CURVES, 1, (2.5, 10), "Volume (MW): 0.00 MW\nPrice: 10.00 $/MWh"),
        (CURVES, 0, (2.5, 35), ""),
        (LONG, 0, (9, -5), "Period: 10\n=B: -10.00 $"),
        (LONG, 1, (2, 0), "Period: 3\nA: 6.00 $"),
    ],
)
def test_hovering_gives_the_value_with_its_unit(show, table, chart, place, text):
    assert show(ChartView(table, table.charts[chart], "$")).text_at(QPointF(*place)) == text


def test_the_pointer_brings_up_a_tooltip_in_which_names_stay_text(qtbot, show):
    view = show(ChartView(CURVES, CURVES.charts[0], "$"))
    place = view.canvas.mapFromScene(view.plot.vb.mapViewToScene(QPointF(0, 40)))
    qtbot.mouseMove(view.canvas.viewport(), place)
    qtbot.waitUntil(lambda: "&lt;i&gt;Limit&lt;/i&gt;: 40.00" in QToolTip.text())


def test_a_plot_is_copied_and_saved_with_its_title_and_legend(show, tmp_path):
    view = show(ChartView(CURVES, CURVES.charts[0], "$"))
    view.actions()[0].trigger()
    assert QGuiApplication.clipboard().image().width() == 2 * view.width()
    view.save(tmp_path / "plot.png")
    view.save(tmp_path / "plot.svg")
    picture = QImage(str(tmp_path / "plot.png"))
    column = {picture.pixelColor(picture.width() // 2, y).name() for y in range(picture.height())}
    assert view.data.series[0].colour.lower() in column
    drawing = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert "As lines" in drawing and "&lt;i&gt;Limit" in drawing and "Copy or save" not in drawing
    with pytest.raises(InputError, match="its folder does not exist"):
        view.save(tmp_path / "missing" / "plot.png")


def test_a_table_sorts_numbers_by_value_with_blanks_last(qtbot, show):
    view = show(DetailTableView(LINES, "€"))
    header = view.horizontalHeader()
    place = header.rect().center()
    place.setX(header.sectionViewportPosition(1) + 20)
    for order in (["L9", "L10", "=L2"], ["L10", "L9", "=L2"], ["L10", "=L2", "L9"]):
        qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=place)
        assert first_column(view) == order


def test_a_copied_table_pastes_as_numbers_and_text(show):
    show(DetailTableView(LINES, "€")).copy()
    assert QGuiApplication.clipboard().text().splitlines() == [
        "Line\tFlow (MW)\tLoading",
        "L10\t1000.5\t50%",
        "'=L2\t\t25%",
        "L9\t-20\t100%",
    ]


def test_an_open_plot_follows_a_change_of_theme(show):
    view = show(ChartView(CURVES, CURVES.charts[0], "$"))
    palette = view.palette()
    palette.setColor(QPalette.ColorRole.Base, QColor("#102030"))
    view.setPalette(palette)
    assert view.canvas.grab().toImage().pixelColor(1, 1).name() == "#102030"


def test_the_ticks_at_the_ends_of_an_axis_have_their_labels(show):
    chart = Chart("lines", "Curve", 0, (1,), "Cost")
    table = DetailTable("c", "C", (Column("X"), Column("Y")), ((0.0, 5.0), (10.0, 995.0)), charts=(chart,))
    view = show(ChartView(table, chart, "$"))
    axis = view.plot.getAxis("left")
    picture = QImage(10, 10, QImage.Format.Format_RGB32)
    with QPainter(picture) as painter:
        labels = [text for *_, text in axis.generateDrawSpecs(painter)[2]]
    assert {"0", "1,000"} <= set(labels)


def test_large_sums_read_in_millions_while_copies_tooltips_and_payments_keep_their_cents(show):
    columns = (Column("Area"), Column("Gain", "¤"), Column("Payment", "¤", 2))
    chart = Chart("bars", "Gains", 0, (1,), "Gain")
    table = DetailTable("t", "T", columns, (("A", 12345678.91, 7654321.05),), charts=(chart,))
    detail = show(DetailView(table, "€"))
    view, (plot,) = detail.table.view, detail.charts
    model = view.table_model
    assert [model.heading(1), model.text(0, 1), model.text(0, 2)] == ["Gain (M€)", "12.35", "7,654,321.05"]
    assert "12,345,678.91 €" in model.index(0, 1).data(Qt.ItemDataRole.ToolTipRole)
    view.copy()
    assert QGuiApplication.clipboard().text() == "Area\tGain (€)\tPayment (€)\nA\t12345678.91\t7654321.05\n"
    assert plot.data.y.title == "Gain (M€)" and plot.plot.getAxis("left").tickStrings([5e6], 1, 5e6) == ["5"]
    assert plot.text_at(QPointF(0, 1e6)) == "A\nGain: 12,345,678.91 €"


@pytest.mark.parametrize(("across", "are_shown"), [(7, True), (25, False)])
def test_a_heat_maps_labels_never_overlap(qtbot, show, across, are_shown):
    cells = tuple((x, y, 654321.0 + 1000 * x) for x in range(across) for y in range(3))
    table = DetailTable("t", "T", (Column("X"), Column("Y"), Column("Bid", "¤")), cells)
    view = show(ChartView(table, Chart("heat_map", "Bids", 0, (1, 2), "Bid"), "€"))
    view.grab()
    assert view.cell_labels[0].toPlainText() == "654.3"
    assert {label.isVisible() for label in view.cell_labels} == {are_shown}
