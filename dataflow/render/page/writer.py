"""The `html` format: one file with its style, script and data inside. See `assets`."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib.resources import files
from string import Template
from typing import Any

from dataflow.render.formats.html_fragment import escape, write_fragment
from dataflow.render.formats.pictures import inline_svg
from dataflow.render.listing import listed_files
from dataflow.render.page.data import Page, Panel
from dataflow_frontend.source import printable

_SCRIPTS = ("facts", "panes", "values", "steps", "gaps", "page")


def write_page(page: Page) -> Iterator[str]:
    lines, rows = _source_pane(page)
    data = {
        "lines": lines,
        "panels": [_panel_data(panel, rows) for panel in page.panels],
        "variables": list(map(printable, page.variables)),
        "follow": list(map(printable, page.follow)),
    }
    yield Template(_asset("page.html")).substitute(
        title=escape(page.title),
        subtitle=escape(page.subtitle),
        style=_asset("page.css"),
        script="\n".join(_asset(f"{part}.js") for part in _SCRIPTS),
        panels="".join(map(_templates, page.panels)),
        # With no `<` left, no text can end the script element that holds it.
        data=json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
    )


def _source_pane(page: Page) -> tuple[list[tuple[int | None, str]], dict[int, int]]:
    """Its rows, each a number and a text, and the row of each line. A file's name has no number."""
    lines: list[tuple[int | None, str]] = []
    rows: dict[int, int] = {}
    wanted = [place["line"] for panel in page.panels for place in panel.data.get("places", ())]
    if page.source is not None and wanted:
        for path, texts in listed_files(page.source, wanted):
            if path != page.source.path:
                lines.append((None, printable(path)))
            for number, text in texts.items():
                rows[number] = len(lines)
                lines.append((number, _line(text)))
    return lines, rows


def _panel_data(panel: Panel, rows: Mapping[int, int]) -> dict[str, Any]:
    places = [place | {"line": rows.get(place["line"])} for place in panel.data.get("places", ())]
    return {"name": printable(panel.name), **panel.data, "places": places}


def _asset(name: str) -> str:
    return (files("dataflow.render.page") / "assets" / name).read_text(encoding="utf-8")


def _line(line: str) -> str:
    """Control characters are replaced one for one, so that columns stay right."""
    if line.isprintable():
        return line
    return "".join(c if c == "\t" or printable(c) == c else "\ufffd" for c in line)


def _templates(panel: Panel) -> str:
    picture = ""
    if panel.drawings:
        first, *others = panel.drawings
        svg = inline_svg([replace(first, title=first.title * bool(others), heading=""), *others])
        picture = re.sub(
            r'<!--.*?-->\n?|<title>.*?</title>\n?| xml(ns|ns:xlink|:space)="[^"]*"', "", svg
        )
    return (
        f'<template class="picture">{picture}</template>\n'
        f'<template class="blocks">{write_fragment(panel.blocks)}</template>\n'
    )
