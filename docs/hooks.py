"""MkDocs hooks, which let the same Markdown read well in the repository and as a site."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parent
EXAMPLES = DOCS.parent / "examples"
GROUPS = {"How-to guides": "how-to", "Reference": "reference", "Explanation": "explanation"}
INDEX_ROW = re.compile(r"^\| \[(.+?)\]\((.+?\.md)\)", re.MULTILINE)
LINK_UPWARD = re.compile(r"\[([^\]]+)\]\((\.\./[^)#]*)[^)]*\)")
CODE_WITH_ESCAPED_BAR = re.compile(r"`[^`|\n]*\\\|[^`\n]*`")


def on_config(config: MkDocsConfig) -> None:
    """Makes the menu from the table in each group's index, so that a page is listed only once."""
    config.nav = [{"Home": "index.md"}, {"Tutorial": "tutorial.md"}]
    for title, folder in GROUPS.items():
        rows = INDEX_ROW.findall((DOCS / folder / "index.md").read_text(encoding="utf-8"))
        pages = [{name: _path_from(DOCS, DOCS / folder / link)} for name, link in rows]
        config.nav.append({title: [f"{folder}/index.md", *pages]})


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Adds each example to the site as a page of code."""
    for example in EXAMPLES.glob("*.*"):
        language, text = example.suffix[1:], example.read_text(encoding="utf-8")
        how = f"`faulttree example {example.stem}` writes this file to your folder."
        content = f"# {example.name}\n\n{how}\n\n```{language}\n{text}```\n"
        page = File.generated(config, f"examples/{example.name}.md", content=content)
        page.inclusion = InclusionLevel.NOT_IN_NAV
        files.append(page)


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Points links to examples at their pages, and unlinks other files that the site lacks."""
    folder = (DOCS / page.file.src_uri).parent

    def relinked(link: re.Match[str]) -> str:
        target = (folder / link[2]).resolve()
        if target.is_relative_to(DOCS) or not target.exists():
            return link[0]  # MkDocs checks it
        if target.parent == EXAMPLES:
            return f"[{link[1]}]({_path_from(folder, DOCS / 'examples' / target.name)}.md)"
        return link[1]

    # In a table, GitHub needs a backslash before a bar in code, and MkDocs would print it.
    markdown = CODE_WITH_ESCAPED_BAR.sub(lambda code: code[0].replace("\\|", "|"), markdown)
    return LINK_UPWARD.sub(relinked, markdown)


def _path_from(folder: Path, target: Path) -> str:
    return Path(os.path.relpath(target, folder)).as_posix()
