"""The exceptions."""


class Error(ValueError):
    """Something wrong with a program, an input or a run."""

    code: str | None
    """The language's own name for it, such as `T0410`."""
    message: str
    position: tuple[int, int] | None
    """The line and column in the program or, for an `InputError`, in the input's text."""
    report: str
    """The error on several lines, with the program underlined."""
    others: list["Error"]
    """The other faults that were found in a program that does not compile."""
    row: int | None = None
    """In a batch, the position of the row that failed."""

    def __init__(
        self,
        text: str,
        code: str | None,
        message: str,
        position: tuple[int, int] | None,
        report: str,
        others: list["Error"],
    ) -> None:
        # With all of them as arguments, the exception survives pickling.
        super().__init__(text, code, message, position, report, others)
        self.code, self.message, self.position, self.report = code, message, position, report
        self.others = others

    def __str__(self) -> str:
        return str(self.args[0]) if self.row is None else f"row {self.row}: {self.args[0]}"


class UsageError(Error):
    """A dialect or an option is unknown, or the dialect is in doubt."""


class CompileError(Error):
    """The program does not parse, or has a fault."""


class InputError(Error):
    """The input is not JSON, or has an object that cannot be converted."""


class RunError(Error):
    """The program failed on this input."""


class LimitError(Error):
    """A limit was reached."""


class TranslationError(Error):
    """The target dialect cannot say what the program does."""
