from tescli import units
from tescli.kinds.air_store.case import AirStoreCase, Store
from tescli.kinds.air_store.figures import (
    COVERAGE,
    Accounts,
    AirStorePhaseFigures,
    AirStoreSystem,
    MonthAccounts,
)
from tescli.kinds.air_store.model import AirStoreModel
from tescli.kinds.air_store.rows import AirStoreRows
from tescli.kinds.answers import heat_answer
from tescli.kinds.drawing import Document, Drawing, Part, View, box, table_in
from tescli.kinds.kind import Declarations, Kind, Stream
from tescli.kinds.plots import History, MonthlyShare, Plot, TypicalWeek
from tescli.physics.materials import Material, solid
from tescli.printing import Answer, brief, headlines
from tescli.simulation.figures import INLET_TEMPERATURE
from tescli.summaries import RunSummary, group_in, number_in

_LONGEST_OVERVIEW = 14 * 86400.0
_MONTHS = MonthlyShare("months", COVERAGE.key, "ventilation load covered (%)")
_LEFT_OUT = {
    "collector alone": ("store", "probe", "recuperator"),
    "with store": ("recuperator",),
    "with recuperator": ("store", "probe"),
    "with both": (),
}


class AirStoreKind(Kind[AirStoreCase]):
    figures = Declarations(
        rows=AirStoreRows,
        system=AirStoreSystem,
        phase=AirStorePhaseFigures,
        groups=(Accounts,),
        listings={"months": MonthAccounts},
    )
    monthly_plot = _MONTHS
    leads_with_groups = True

    def model(self, case: AirStoreCase) -> AirStoreModel:
        return AirStoreModel(case)

    def plots(self, summary: RunSummary) -> list[Plot]:
        duration = sum(number_in(phase, "duration_s") for phase in summary["phases"])
        if duration > _LONGEST_OVERVIEW:
            return [TypicalWeek(INLET_TEMPERATURE.key), _MONTHS]
        return [History()]

    def answer(self, summary: RunSummary) -> Answer:
        season = group_in(summary, Accounts.NAME) or {}
        if not isinstance(covered := season.get(COVERAGE.key), float):
            return heat_answer(summary, "the store")
        load = brief(units.ENERGY, number_in(season, "load_j"))
        return Answer(
            [
                f"The system covers {brief(units.FRACTION, covered)} of a ventilation load of "
                f"{load}."
            ],
            headlines(
                ("load covered", units.FRACTION, covered),
                ("without heat from the room", units.FRACTION, season.get("net_coverage")),
                ("useful heat", units.ENERGY, season["useful_heat_j"]),
                ("electricity for fans", units.ENERGY, season["fan_energy_j"]),
            ),
        )

    def drawing(self, document: Document) -> Drawing:
        if "store" not in document:
            return []
        store = table_in(document, Store, document["store"])
        cuts = {
            f"One of {store.plates} plates, from above": store.plate_width,
            "The same from the side; air flows to the right": store.plate_thickness,
        }
        return [
            View(title, [Part(box(store.plate_length, size), "solid", store.material)])
            for title, size in cuts.items()
        ]

    def media(self, case: AirStoreCase) -> list[Material]:
        return [case.material(case.store.material)] if case.store else []

    def streams(self, case: AirStoreCase) -> list[Stream]:
        return [Stream(solid("air", 1.0, case.air.specific_heat, 1.0))] if case.store else []

    def arrangements(self, case: AirStoreCase) -> dict[str, dict[str, object]]:
        if not (case.collector and case.store and case.recuperator):
            return {}
        return {name: dict.fromkeys(parts) for name, parts in _LEFT_OUT.items()}


KIND = AirStoreKind()
