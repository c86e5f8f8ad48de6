"""A diagnosis and its evidence as one web page that needs no other file."""

from __future__ import annotations

import hashlib
import os
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from bandsi.classification.stage import Verdict, group_text
from bandsi.diagnosis.result import Diagnosis
from bandsi.diagnosis.sweep import Sweep
from bandsi.diagnosis.wording import NOT_APPLICABLE
from bandsi.errors import BandsiError
from bandsi.evidence.result import Verification
from bandsi.layout import Grid
from bandsi.report import figures, provenance, style

_QUOTED = 100_000  # bytes; a longer input file is known by its checksum alone
_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { margin-bottom: .5rem; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
section { overflow-x: auto; }
.verdict { font-size: 1.3rem; padding: .6rem 1rem; border-left: .8rem solid; background: #f6f6f6; }
table { border-collapse: collapse; margin: 1rem 0; font-size: .92rem; }
th, td { text-align: left; vertical-align: top; padding: .25rem .7rem; }
thead, tbody { border-bottom: 1px solid #aaa; }
.fired { background: #fff3c4; font-weight: 600; }
.stages td:nth-child(-n+3) { white-space: nowrap; }
.unreached { color: #666; }
figure { margin: 1.2rem 0; break-inside: avoid; }
img { max-width: 100%; }
figcaption { color: #555; font-size: .92rem; }
pre { background: #f6f6f6; padding: .6rem 1rem; white-space: pre-wrap; }
"""


def to_html(
    diagnosis: Diagnosis,
    verification: Verification | None = None,
    sweep: Sweep | None = None,
    *,
    command: str | None = None,
    files: Sequence[str | os.PathLike[str]] = (),
) -> str:
    """A self-contained page on a diagnosis, with no scripts and nothing to fetch.

    Parameters
    ----------
    diagnosis : Diagnosis
    verification, sweep : optional
        Results of `verify` and `sweep` to show with it.
    command : str, optional
        The command that reproduces the page.
    files : sequence of path
        Input files, to be quoted with their checksums.
    """
    given = ((diagnosis, Diagnosis), (verification, Verification | None), (sweep, Sweep | None))
    if not all(isinstance(result, kind) for result, kind in given):
        raise BandsiError("to_html takes the results of diagnose, verify and sweep, in that order.")
    sections = {
        "Verdict": diagnosis._repr_html_() + _figures(diagnosis),
        "Filtration": _filtration(diagnosis),
        "n vector": _n_vector(diagnosis),
        "Direct evidence": _evidence(diagnosis, verification),
        "Sweep": _shown(sweep, sweep.phases[0].diagnosis, diagnosis) if sweep else "",
        "To reproduce": _inputs(diagnosis, command, files),
    }
    name = escape(str(diagnosis.model.name or "Model"))
    own = verification is not None and verification.diagnosis is diagnosis
    outcome = f" (direct calculation: {verification.outcome})" if verification and own else ""
    body = "\n".join(
        f"<section><h2>{title}</h2>\n{html}</section>" for title, html in sections.items() if html
    )
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n<title>{name}: bandsi report</title>\n'
        f"<style>{_CSS}</style>\n</head>\n<body>\n<h1>{name}</h1>\n"
        f'<p class="verdict" style="border-color:{style.fill(diagnosis)}">'
        f"<strong>{escape(diagnosis.summary)}</strong>{outcome}</p>\n{body}\n</body>\n</html>\n"
    )


def _figures(result: Any) -> str:
    html = ""
    for panel in figures.panels(result):
        image, caption = b64encode(figures.rendered([panel], "svg")).decode(), escape(panel.caption)
        html += (
            f'\n<figure><img src="data:image/svg+xml;base64,{image}" alt="{caption}">'
            f"<figcaption>{caption}</figcaption></figure>"
        )
    return html


def _filtration(diagnosis: Diagnosis) -> str:
    table, n = diagnosis.table, diagnosis.n
    # A trivial verdict may rest on the boundary stages being inapplicable, not on their passing.
    misfit = any(note.startswith(NOT_APPLICABLE) for note in diagnosis.notes)
    state, rows = "passed" if n is not None else "not reached", []
    for stage in table.stages:
        if stage is diagnosis.stage:
            state = "fired"
        elif misfit and stage.kind is Verdict.BOUNDARY and state == "passed":
            state = "not applicable"
        values = table.evaluate(n or {}, [stage])
        lines = [
            (f"{i.name} = {i.formula}", str(i.value) if state in ("passed", "fired") else "")
            for i in values
        ]
        kind = {"fired": "fired", "passed": "passed"}.get(state, "unreached")
        cells = [str(stage), group_text(stage.group), state if stage.group else "empty"]
        for i, line in enumerate(lines or [("", "")]):
            texts = [*(["", "", ""] if i else cells), *line]
            rows.append(
                f'<tr class="{kind}">{"".join(f"<td>{escape(t)}</td>" for t in texts)}</tr>'
            )
        state = "not reached" if state == "fired" else state
    header = "".join(f"<th>{t}</th>" for t in ("Stage", "Group", "Status", "Formula", "Value"))
    return (
        f"<p>The indicator group E2/AI is {group_text(table.indicator_group)}. The first stage "
        f"with a formula that is not zero gives the verdict. {escape(table._cell_text())}</p>\n"
        f'<table class="stages"><thead><tr>{header}</tr></thead>\n'
        f"<tbody>{''.join(rows)}</tbody></table>"
    )


def _n_vector(diagnosis: Diagnosis) -> str:
    n = diagnosis.n
    if n is None:
        return "<p>n is not defined: a high-symmetry momentum has no certain gap.</p>"
    rows = [
        (
            str(s.momentum),
            s.irrep or "-",
            s.az_class,
            "Z2 (Pfaffian)" if s.order else "Z",
            str(n[s.label]),
        )
        for s in diagnosis.table.sectors
    ]
    if not rows:
        return "<p>No sector at any high-symmetry momentum has an invariant.</p>"
    return Grid(["Momentum / 2π", "Sector", "Class", "Lies in", "n"], rows).html()


def _evidence(diagnosis: Diagnosis, verification: Verification | None) -> str:
    if verification is None:
        return "<p>The verdict has not been tested by direct calculation.</p>"
    return _shown(verification, verification.diagnosis, diagnosis)


def _shown(result: Sweep | Verification, subject: Diagnosis, diagnosis: Diagnosis) -> str:
    full = diagnosis.full is not None and subject.model is diagnosis.full.model
    preface = "<p>This is for the full BdG model, with its Δ.</p>" if full else ""
    return preface + result._repr_html_() + _figures(result)


def _inputs(
    diagnosis: Diagnosis, command: str | None, files: Sequence[str | os.PathLike[str]]
) -> str:
    html = [f"<pre>{escape(command)}</pre>"] if command else []
    html += [f"<p>{escape(provenance.versions())}.</p>", provenance.settings(diagnosis).html()]
    if diagnosis.model.symmetries:
        html.append(provenance.generators(diagnosis).html())
    for file in files:
        try:
            content = Path(file).read_bytes()
        except OSError as error:
            raise BandsiError(f"cannot read {file}: {error.strerror}.") from error
        text = content.decode("utf-8-sig", "replace") if len(content) <= _QUOTED else "(too long)"
        html.append(
            f"<details><summary>{escape(Path(file).name)}, SHA-256 "
            f"{hashlib.sha256(content).hexdigest()}</summary><pre>{escape(text)}</pre></details>"
        )
    return "\n".join(html)
