"""The HTML page. Every string that enters is text: only this module writes markup."""

import base64
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from heatsweep.report.style import RULE_STYLES, fold_multipliers, freeze_layout

PIXELS_AN_INCH = 128  # on the page; the files have more
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


@dataclass(frozen=True)
class Plate:
    """A figure, the base name of its files, and its caption."""

    name: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Table:
    """The first cell of each row heads it."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def _prose(text: str) -> str:
    """Text in which `backticks` mark code."""
    marked = re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))
    return marked.replace("ωc", "ω<sub>c</sub>")


def _row(head: str, *cells: str) -> str:
    style = RULE_STYLES.get(head)
    key = f'<span class="key" style="background:{style.colour}"></span>' if style else ""
    body = "".join(f"<td>{escape(cell)}</td>" for cell in cells)
    return f'<tr><th scope="row">{key}{escape(head)}</th>{body}</tr>'


class Page:
    """Collects the page from top to bottom, and saves each figure as it comes."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._title = self._header = ""
        self._links: list[str] = []
        self._body: list[str] = []
        self._figure_count = self._table_count = 0

    def head(self, origin: str, title: str, subtitle: str) -> None:
        self._title = escape(f"{origin}: heatsweep report")
        self._header = (
            f"<p>heatsweep report on {escape(origin)}</p>"
            f"<h1>{escape(title)}</h1><p>{_prose(subtitle)}</p>"
        )

    def section(self, title: str, items: Iterable[Plate | Table | str | None] = ()) -> None:
        """A heading, and then its figures, tables and paragraphs."""
        anchor = re.sub(r"\W+", "-", title.lower())
        self._links.append(f'<a href="#{anchor}">{escape(title)}</a>')
        self._body.append(f'<h2 id="{anchor}">{escape(title)}</h2>')
        for item in items:
            if isinstance(item, Plate):
                self._figure(item)
            elif isinstance(item, Table):
                self.table(item)
            elif item:
                self._body.append(f"<p>{_prose(item)}</p>")

    def optional_section(self, title: str, items: Iterable[Plate | Table | None]) -> None:
        """The same, but nothing at all if there is nothing to show."""
        if present := [item for item in items if item]:
            self.section(title, present)

    def notice(self, text: str) -> None:
        self._body.append(f'<p class="notice">{_prose(text)}</p>')

    def bullets(self, sentences: Iterable[str]) -> None:
        self._body += ["<ul>", *(f"<li>{_prose(text)}</li>" for text in sentences), "</ul>"]

    def facts(self, facts: Mapping[str, str]) -> None:
        pairs = (f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>" for name, text in facts.items())
        self._body += ["<dl>", *pairs, "</dl>"]

    def verbatim(self, text: str) -> None:
        self._body.append(f"<pre>{escape(text)}</pre>")

    def table(self, table: Table) -> None:
        self._table_count += 1
        header = "".join(f'<th scope="col">{_prose(cell)}</th>' for cell in table.header)
        self._body += [
            f"<figure><figcaption><b>Table {self._table_count}.</b> {_prose(table.caption)}",
            f'</figcaption><div class="scroll"><table><thead><tr>{header}</tr></thead><tbody>',
            *(_row(*row) for row in table.rows),
            "</tbody></table></div></figure>",
        ]

    def _figure(self, plate: Plate) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        png, pdf = (self._folder / f"{plate.name}.{kind}" for kind in ("png", "pdf"))
        with warnings.catch_warnings():
            # A track's name may be in a script that the font lacks.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            freeze_layout(plate.figure)
            plate.figure.savefig(png)
            plate.figure.savefig(pdf, metadata={"CreationDate": None})
        self._figure_count += 1
        width, height = (round(side * PIXELS_AN_INCH) for side in plate.figure.get_size_inches())
        picture = base64.b64encode(png.read_bytes()).decode()
        self._body += [
            f'<figure><img alt="{escape(plate.name.replace("_", " "))}" width="{width}" '
            f'height="{height}" src="data:image/png;base64,{picture}">',
            f"<figcaption><b>Figure {self._figure_count}.</b> {_prose(plate.caption)} "
            f'<a href="{escape(pdf.name)}">PDF</a>&nbsp;·&nbsp;'
            f'<a href="{escape(png.name)}">PNG</a></figcaption></figure>',
        ]

    def write(self) -> Path:
        styles = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
        lines = [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
            f"<title>{self._title}</title><style>\n{styles}</style></head><body>",
            f"<header>{self._header}<nav>{''.join(self._links)}</nav></header><main>",
            *self._body,
            "</main></body></html>\n",
        ]
        self._folder.mkdir(parents=True, exist_ok=True)
        path = self._folder / "index.html"
        path.write_text("\n".join(lines), encoding="utf-8", errors="replace")
        return path


class Gallery(Page):
    """A page that keeps its figures and notices, and saves nothing."""

    def __init__(self) -> None:
        super().__init__(Path())
        self.figures: dict[str, Figure] = {}
        self.notices: list[str] = []

    def notice(self, text: str) -> None:
        self.notices.append(text)

    def _figure(self, plate: Plate) -> None:
        fold_multipliers(plate.figure)
        # Ticks take their look when they are first laid out, so that must be under our settings.
        plate.figure.draw_without_rendering()
        plate.figure.set_label(plate.caption)
        self.figures[plate.name] = plate.figure
