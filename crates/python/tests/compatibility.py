"""Runs the Python examples of the earlier release in the given folder on the installed module."""

import ast
import doctest
import sys
from pathlib import Path

# What these give is worded for people, or is a translation, so they need only run.
REPORTS = ("jsonglot.check(", "jsonglot.explain(", "jsonglot.translate(")


def main(release: Path) -> None:
    front_page = ast.parse((release / "crates/python/python/jsonglot/__init__.py").read_text())
    pages = {page.name: page.read_text() for page in sorted(release.glob("docs/*.md"))}
    pages["jsonglot"] = ast.get_docstring(front_page)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for name, page in pages.items():
        test = doctest.DocTestParser().get_doctest(page or "", {}, name, name, 0)
        for example in test.examples:
            if any(report in example.source for report in REPORTS):
                example.want = "...\n"
        runner.run(test)
    failed, attempted = runner.summarize(verbose=False)
    print(f"{attempted - failed} of {attempted} Python examples hold")
    sys.exit(failed > 0 or attempted == 0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
