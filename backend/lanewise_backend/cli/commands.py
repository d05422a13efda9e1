"""The subcommands. Each is imported only when it is run, so that the rest cost it no time."""

import ast
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

from lanewise.lazy import parse_module

# In the order of `--help`: the module under this folder, and the function or Typer in it.
COMMANDS = {
    "import": "data.import_.import_",
    "update": "data.update.update",
    "costs": "data.costs.costs",
    "flatten": "data.update.flatten",
    "score": "plans.score.score",
    "plan": "plans.plan.plan",
    "rank": "plans.rank.rank",
    "sensitivity": "plans.sensitivity.sensitivity",
    "flows": "plans.flows.flows",
    "appraise": "plans.appraise.appraise",
    "report": "plans.report.report",
    "serve": "serve.serve",
    "worker": "serve.worker",
    "compile": "compile_.compile_",
    "migrate": "admin.migrate",
    "backup": "admin.backup",
    "restore": "admin.restore",
    "users": "admin.users",
}


class LazyGroup(TyperGroup):
    """Lists stand-ins that have only a help text, and runs the real command."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] in COMMANDS:
            self.commands[args[0]] = load_commands(args[0]).commands[args[0]]
        return super().resolve_command(ctx, args)


def make_lazy_app() -> typer.Typer:
    app = _make_app(LazyGroup)
    for name in COMMANDS:
        app.command(name, help=_read_help(*_locate(name)))(lambda: None)
    return app


def load_commands(*names: str) -> TyperGroup:
    """Import the named commands, or all, and return them with their flags."""
    app = _make_app(TyperGroup)
    for name in names or COMMANDS:
        module, attribute = _locate(name)
        command = getattr(import_module(module), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return typer.main.get_group(app)


def _make_app(group: type[TyperGroup]) -> typer.Typer:
    return typer.Typer(
        cls=group,
        help="Tells a city which bike lanes to build next.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


def _locate(name: str) -> tuple[str, str]:
    module, _, attribute = COMMANDS[name].rpartition(".")
    return f"lanewise_backend.cli.{module}", attribute


def _read_help(module: str, attribute: str) -> str | None:
    """Return a function's docstring, or the `help=` of a Typer, from the source."""
    for statement in parse_module(module).body:
        match statement:
            case ast.FunctionDef(name=name) if name == attribute:
                return ast.get_docstring(statement)
            case ast.Assign([ast.Name(name)], ast.Call(keywords=given)) if name == attribute:
                return next(ast.literal_eval(each.value) for each in given if each.arg == "help")
    raise LookupError(f"{module} has no command called {attribute}.")
