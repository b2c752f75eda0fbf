"""The reference page of the commands: their `--help`, set so that it fits any width."""

import inspect
import re

import click

from tasep.cli import main


def page() -> str:
    """The page, as Markdown."""
    parts = ["# Command line", "Each command prints the same with `--help`."]
    for name, command in main.commands.items():
        context = click.Context(command, info_name=name)
        usage = " ".join(["tasep", name, *command.collect_usage_pieces(context)])
        parts += [f"## tasep {name}", f"`{usage}`", *_paragraphs(command.help)]
        options = [param for param in command.params if isinstance(param, click.Option)]
        records = filter(None, (option.get_help_record(context) for option in options))
        rows = [f"| `{flags}` | {_literal(text)} |" for flags, text in map(_in_cells, records)]
        parts += ["\n".join(["| option | meaning |", "| --- | --- |", *rows])]
        parts += _paragraphs(command.epilog)
    return "\n\n".join(parts)


def _in_cells(record: tuple[str, str]) -> tuple[str, str]:
    flags, text = record
    return flags.replace("|", r"\|"), " ".join(text.split())


def _paragraphs(text: str | None) -> list[str]:
    """Click keeps the lines of a paragraph that starts with a backspace, and so do we."""
    return [
        f"```text{paragraph[1:]}\n```" if paragraph.startswith("\b") else _literal(paragraph)
        for paragraph in inspect.cleandoc(text or "").split("\n\n")
    ]


def _literal(text: str) -> str:
    return re.sub(r"[][\\*_<|$]", r"\\\g<0>", text)
