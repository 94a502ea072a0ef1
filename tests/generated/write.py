"""`make generated`: rewrites the files that follow from the models."""

from tests.generated.schemas import schema_files
from tests.generated.settings_pages import settings_pages
from tests.support.shared import ROOT


def generated_files():
    files = {ROOT / "schemas" / name: text for name, text in schema_files().items()}
    return files | {ROOT / f"docs/reference/{name}.md": text for name, text in settings_pages().items()}


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, encoding="utf-8")
