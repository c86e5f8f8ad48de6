"""How results display: as paragraphs and tables, in a terminal or a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from textwrap import fill

_WIDTH = 100


@dataclass(frozen=True)
class Grid:
    """A table of plain texts."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __str__(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(len(line[i]) for line in lines) for i in range(len(self.header))]
        widths[-1] = len(self.header[-1])  # long last cells run on without widening the rule
        lines.insert(1, ["-" * width for width in widths])
        cells = ("  ".join(map(str.ljust, line, widths)) for line in lines)
        return "\n".join(f"  {text}".rstrip() for text in cells)

    def html(self) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            style = 'style="text-align:left"'
            return "<tr>" + "".join(f"<{tag} {style}>{escape(c)}</{tag}>" for c in cells) + "</tr>"

        body = "".join(row(cells, "td") for cells in self.rows)
        return f"<table><thead>{row(self.header, 'th')}</thead><tbody>{body}</tbody></table>"


Parts = list[str | Grid]


class Displayed:
    """A result whose text and HTML both come from its `_parts`."""

    def _parts(self) -> Parts:
        raise NotImplementedError

    def __str__(self) -> str:
        return "\n\n".join(
            fill(part, _WIDTH, break_on_hyphens=False) if isinstance(part, str) else str(part)
            for part in self._parts()
        )

    def _repr_html_(self) -> str:
        return "\n".join(
            f"<p>{escape(part)}</p>" if isinstance(part, str) else part.html()
            for part in self._parts()
        )
