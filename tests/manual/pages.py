"""The manual's pages, and the blocks of code in them."""

import re

from tests.support.shared import ROOT

DOCS = ROOT / "docs"
PAGES = {page: page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *sorted(DOCS.rglob("*.md")))}


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M)
