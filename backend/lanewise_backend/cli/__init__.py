"""The `lanewise` command. Each subcommand lives in its own module, which commands.py lists."""

import io
import sys

from lanewise.errors import LanewiseError
from lanewise.writing import explain_full_disk
from lanewise_backend.cli.commands import make_lazy_app

app = make_lazy_app()


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a pipe on Windows lacks many streets' letters
    try:
        try:
            app(prog_name="lanewise")
        finally:
            sys.stdout.flush()  # here, where a failure can still be explained
    except LanewiseError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: There is not enough memory. Try a shorter time limit or a smaller study.")
    except OSError as error:
        if full := explain_full_disk(error, "The output", error.filename or "standard output"):
            sys.stdout = io.StringIO()  # or Python would try the rest again as it exits
            sys.exit(f"Error: {full}")
        sys.exit(f"Error: {error.filename}: {error.strerror}." if error.filename else f"{error}")
