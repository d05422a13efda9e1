"""Running Typst, which sets the PDF and draws pictures. It sees only the files that it is given.

Its own fonts cover Latin, Greek and Cyrillic. This computer's fonts are added only for a text with
other scripts, and a letter that no font has is shown as a box.
"""

import json
import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from lanewise.writing import scratch_folder

CACHED_RUNS = 10
OTHER_SCRIPTS = re.compile("[^\x00-\u052f\u1e00-\u22ff]")


def typeset(template: str, data: object, given: Mapping[str, str | bytes], **options: Any) -> Any:
    """Compile one of templates/, which reads `data` as data.json. Raises `typst.TypstError`."""
    import typst

    contents = {**given, "blank.typ": "", "data.json": json.dumps(data, ensure_ascii=False)}
    is_other = any(isinstance(c, str) and OTHER_SCRIPTS.search(c) for c in contents.values())
    for name in (template, "blocks.typ"):
        contents[name] = (files(__package__) / "templates" / name).read_bytes()
    with scratch_folder("The report") as folder:
        for name, content in contents.items():
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        fonts = _load_fonts(is_other)
        compiler = typst.Compiler(str(folder / template), root=str(folder), font_paths=fonts)
        made = compiler.compile(**options)
        # Typst keeps what it laid out for ten more runs, which in a server is ten reports' maps.
        blank = typst.Compiler(str(folder / "blank.typ"), root=str(folder), font_paths=fonts)
        for _ in range(CACHED_RUNS + 1):
            blank.compile(format="svg")
        return made


def draw_pictures(
    template: str, data: object, given: Mapping[str, str | bytes], ppi: int
) -> list[bytes]:
    """Return each page as a PNG."""
    pages = typeset(template, data, given, format="png", ppi=ppi)
    return pages if isinstance(pages, list) else [pages]


@cache
def _load_fonts(with_system: bool) -> Any:
    import typst

    return typst.Fonts(include_system_fonts=with_system)
