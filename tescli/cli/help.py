"""Help as plain text, with whole descriptions and the options in groups."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

_LAST = ("Output", "Options")


class Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        rows = [
            (name, (each.help or "").partition("\n")[0]) for name, each in self.commands.items()
        ]
        with formatter.section("Commands"):
            formatter.write_dl(rows)


class Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                group = getattr(parameter, "rich_help_panel", None) or usual
                groups.setdefault(group, []).append(record)
        for title in sorted(groups, key=lambda title: title in _LAST):
            with formatter.section(title):
                formatter.write_dl(groups[title])
