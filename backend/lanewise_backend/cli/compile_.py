"""`lanewise compile`."""

import typer


def compile_() -> None:
    """Compile the kernels now, so that the first plan need not."""
    from lanewise.cache import cache_dir
    from lanewise.precompile import compile_kernels

    typer.echo("Compiling Lanewise's kernels. The first time, this takes a minute.", err=True)
    compile_kernels()
    typer.echo(f"They are kept in {cache_dir()}.", err=True)
