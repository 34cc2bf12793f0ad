"""Rewrite the reference pages: python -m tools.reference"""

from tools.reference.pages import DOCS, pages

for name, text in pages().items():
    (DOCS / name).write_text(text, encoding="utf-8")
    print(f"Wrote docs/{name}")
