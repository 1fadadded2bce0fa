import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tescli.errors import InputError, suggest
from tescli.resources import EXAMPLES, example_names

if TYPE_CHECKING:
    from tescli.output.panel import Panel


_BY_JOB = {
    "Size a store": ("factory", "rock-bed", "salt-tank", "steam", "hot-air"),
    "Find what it saves": ("factory-year", "power-to-heat", "waste-heat", "solar-heat"),
    "Calibrate on a test": ("rig",),
    "Learn the format": ("starter",),
    "PCM in buildings": ("wall-dsc", "air-store-season"),
}


def _listing(texts: dict[str, str], every: bool) -> "Panel":
    from tescli.output.panel import Panel

    listed = {name for names in _BY_JOB.values() for name in names}
    others = tuple(name for name in texts if name not in listed)
    rows = [
        ["" if index else job, name, *re.findall(r'(?m)^title = "(.*)"', texts[name])]
        for job, names in (_BY_JOB | {"Further cases": others if every else ()}).items()
        for index, name in enumerate(names)
    ]
    notes = ["", "Copy one: tes new NAME --from EXAMPLE"]
    if not every:
        notes.append(f"`tes new --all` lists {len(others)} more, most of them from the validation.")
    return Panel("Examples", rows=rows, text_columns=3, notes=notes)


def _with_calibration(text: str, calibrated: Path, folder: Path) -> tuple[str, str]:
    """The example's text with that case's storage material, and a line that says so."""
    import tomlkit

    from tescli.case.overrides import assign
    from tescli.kinds.registry import load_case
    from tescli.output.derived import material_keys

    document = tomlkit.parse(text)
    keys = material_keys(load_case(calibrated), document, folder)
    for key, value in keys.items():
        if value is not None or key.partition(".")[2].partition(".")[0] in document["module"]:
            assign(document, key, value, {})
    taken = ", ".join(key.replace('"', "") for key, value in keys.items() if value is not None)
    return tomlkit.dumps(document), f"Took {taken} from {calibrated}; all else is the example's"


def _with_store(text: str, store: Path, folder: Path) -> tuple[str, str]:
    import tomlkit

    from tescli.case.overrides import assign
    from tescli.kinds.registry import load_case, store_tables
    from tescli.output.derived import store_keys

    document, source = tomlkit.parse(text), load_case(store)
    for name, tables in ((store, source.source.document), ("the example", document)):
        if not any(table in tables for table in store_tables().values()):
            raise InputError(f"--store: {name} has no [module] or [bed], so no store to exchange")
    for key, value in store_keys(source, folder).items():
        assign(document, key, value, {})
    note = (
        f"Took the store, its fluid and its prices from {store}. The temperatures, powers, hours "
        "and energy prices are still the example's: set them to yours."
    )
    return tomlkit.dumps(document), note


def new(
    name: Annotated[
        Path | None,
        typer.Argument(metavar="NAME", help="The case to write. Without it, list the examples."),
    ] = None,
    example: Annotated[
        str,
        typer.Option(
            "--from", metavar="EXAMPLE", help="The example to copy.", autocompletion=example_names
        ),
    ] = "starter",
    calibrated: Annotated[
        Path | None,
        typer.Option(
            metavar="CASE",
            help="Take the materials, the module's mix and its contact resistance from this case, "
            "such as the calibrated.toml of a fit.",
        ),
    ] = None,
    store: Annotated[
        Path | None,
        typer.Option(
            metavar="CASE",
            help="Take the whole store, with its layout, fluid and prices, from this case, such "
            "as the sized.toml of a sizing.",
        ),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List every example.")] = False,
) -> None:
    """Copy a commented example as the start of your own case, or list the examples."""
    from tescli.output.panel import Panel
    from tescli.output.terminal import show

    texts = {name: (EXAMPLES / f"{name}.toml").read_text("utf-8") for name in example_names()}
    if name is None:
        show([_listing(texts, every)])
        return
    example = example.casefold().removesuffix(".toml")
    if example not in texts:
        raise InputError(f'--from: unknown example "{example}"; {suggest(example, texts)}')
    if not name.name or name.name == "..":
        raise InputError(f"{name}: is a folder; give the case a name, as in: tes new my-store")
    path = name if name.suffix.casefold() == ".toml" else name.with_name(f"{name.name}.toml")
    text = texts[example].replace(f" {example}.toml", f" {path.name}")
    files, notes = {path: text.encode()}, []
    for data in re.findall(r'(?m)^[^#]*?\bfile = "([^"]+)"', text):
        content, target = (EXAMPLES / data).read_bytes(), path.with_name(data)
        if not (target.is_file() and target.read_bytes() == content):
            files[target] = content
    for source, take in ((store, _with_store), (calibrated, _with_calibration)):
        if source:
            text, note = take(text, source, path.parent)
            files[path] = text.encode()
            notes.append(note)
    if taken := [target for target in files if target.exists()]:
        raise InputError(
            *(f"{target}: exists already; move it, or choose another name" for target in taken)
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    for target, content in files.items():
        with target.open("xb") as file:
            file.write(content)
    command = "validate" if "#   tes validate" in text else "run"
    after = f"Next: tes {command} {path} --plot"
    show([Panel(notes=[f"Wrote {', '.join(map(str, files))}", *notes, after])])
