"""MkDocs hooks. The site has the checkout's layout, so a link that works in the checkout works on the site."""

import re
from pathlib import Path

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def on_config(config):
    """The menu is the README's table of pages. Pages that it leaves out come last."""
    listed = re.findall(r"^\| \[(.+?)\]\((\S+\.md)\)", (ROOT / "README.md").read_text("utf-8"), re.M)
    others = {page.relative_to(ROOT).as_posix() for page in PAGES} - {"README.md", *(path for _, path in listed)}
    config.nav = [{"Home": "README.md"}, *({title: path} for title, path in listed), *sorted(others)]


def on_files(files, config):
    """The pages, the files that they link to, and the theme."""
    linked = {
        (page.parent / target).resolve()
        for page in PAGES
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    }
    paths = sorted(path.relative_to(ROOT).as_posix() for path in {*PAGES, *linked} if path.is_file())
    theme = [file for file in files if file.src_dir != config.docs_dir]
    return Files([*theme, *(File(path, str(ROOT), config.site_dir, config.use_directory_urls) for path in paths)])
