"""The manual's notebook runs in a real kernel."""

from pathlib import Path

import nbclient
import nbformat

NOTEBOOK = Path(__file__).parents[2] / "docs" / "log-to-plant.ipynb"


def test_the_notebook_goes_from_a_log_to_a_sized_plant(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    shown = [each.data for each in outputs if "data" in each]
    cards = "".join(data.get("text/html", "") for data in shown)
    assert "conductivity = 1.699" in cards and "The validation passes" in cards
    assert "To deliver 500 kW for 8 h above 200 °C, build" in cards
    assert sum("image/png" in data for data in shown) == 2
    assert not [each for each in outputs if each.get("name") == "stderr"]
    assert (tmp_path / "results" / "my-plant" / "report.html").exists()
