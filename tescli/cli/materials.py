from tescli.cli import common


def materials(as_json: common.Json = False) -> None:
    """List the built-in solids, PCMs and fluids, with their ranges and sources."""
    from tescli.output.catalogue import catalogue, catalogue_view
    from tescli.output.files import summary_json
    from tescli.output.terminal import show

    if as_json:
        print(summary_json(catalogue()), end="")
    else:
        show(catalogue_view(catalogue()))
