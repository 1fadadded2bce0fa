from tescli import units
from tescli.case.load import variant
from tescli.errors import InputError
from tescli.figures import Figure
from tescli.kinds.answers import heat_answer, total
from tescli.kinds.drawing import Document, Drawing
from tescli.kinds.heat_plant.accounts import GRID, Accounts, MonthAccounts
from tescli.kinds.heat_plant.bound import Bound
from tescli.kinds.heat_plant.case import HeatPlantCase
from tescli.kinds.heat_plant.economics import AgainstBackup, AgainstNoStore, Economics
from tescli.kinds.heat_plant.figures import PlantSystem, StoreTotals
from tescli.kinds.heat_plant.layouts import PlantLayouts
from tescli.kinds.heat_plant.model import HeatPlantModel
from tescli.kinds.heat_plant.rows import PlantRows
from tescli.kinds.kind import Declarations, Kind, Stream
from tescli.kinds.plots import Band, DayByHour, MonthlyStack, Plot, StackedWeek
from tescli.kinds.registry import kind_named, store_tables
from tescli.kinds.running import simulate
from tescli.kinds.store.figures import StoragePhaseFigures
from tescli.kinds.store.kind import store_headline
from tescli.physics.materials import Material
from tescli.printing import Answer, brief, headlines, money, per_run
from tescli.simulation.state import SavedState
from tescli.summaries import RunSummary, Values, group_in, number_in

_TO_DEMAND = (
    Band("waste_heat_direct_j", "waste heat", "#8c6d31"),
    Band("field_direct_j", "solar field", "#f2b705"),
    Band("surplus_direct_j", "heater, on surplus", "#56b4e9"),
    Band(f"{GRID}_direct_j", "heater, on the grid", "#0072b2"),
    Band("discharged_j", "from the store", "#d55e00"),
    Band("backup_j", "backup", "#999999"),
    Band("unmet_j", "unmet", "#cc0066"),
)
_ELSEWHERE = (
    Band("charged_j", "into the store", "#f0b489"),
    Band("curtailed_j", "curtailed", "#dddddd"),
)
_CHARGE = next(each for each in PlantRows.declared() if each.key == "state_of_charge")
_PRICE = Figure(units.PRICE, "electricity", "", "electricity_price_per_kwh")
_TOO_FAR = 0.05
_COARSE = {"time_step": 1800.0}


class HeatPlantKind(Kind[HeatPlantCase]):
    figures = Declarations(
        rows=PlantRows,
        system=PlantSystem,
        phase=StoragePhaseFigures,
        cycle=StoreTotals,
        groups=(Accounts, Economics, AgainstNoStore, AgainstBackup, Bound),
        listings={"months": MonthAccounts},
    )
    layouts = PlantLayouts()
    leads_with_groups = True

    def model(self, case: HeatPlantCase) -> HeatPlantModel:
        return HeatPlantModel(case)

    def plots(self, summary: RunSummary) -> list[Plot]:
        demand = Band("demand_j", "demand", "black")
        return [
            StackedWeek(
                "hourly", "discharged_j", demand, _TO_DEMAND, _ELSEWHERE, (_CHARGE, _PRICE)
            ),
            MonthlyStack("months", _TO_DEMAND, _ELSEWHERE[1:]),
            DayByHour("hourly", _CHARGE),
        ]

    def media(self, case: HeatPlantCase) -> list[Material]:
        return [case.medium]

    def streams(self, case: HeatPlantCase) -> list[Stream]:
        return [Stream(case.fluid.properties.material)]

    def headline(self, system: Values) -> dict[str, str | None]:
        return store_headline(system)

    def answer(self, summary: RunSummary) -> Answer:
        plant = group_in(summary, Accounts.NAME)
        if not (plant and plant["demand_j"]):
            return heat_answer(summary, "the store")
        direct, stored, unmet = (
            number_in(plant, key) / number_in(plant, "demand_j")
            for key in ("direct_j", "discharged_j", "unmet_j")
        )
        demand = brief(units.ENERGY, number_in(plant, "demand_j"))
        sentences = [
            f"The sources cover {100 * number_in(plant, 'coverage'):.1f} % of a demand of "
            f"{demand}: "
            f"{100 * direct:.1f} % directly, and {100 * stored:.1f} % through the store."
            + (f" {100 * unmet:.2g} % is unmet." if unmet else "")
        ]
        currency, period = summary.get("currency"), per_run(total(summary, "duration_s"))
        for group, subject in ((AgainstNoStore, "the store"), (AgainstBackup, "the whole plant")):
            if figures := group_in(summary, group.NAME):
                saving, years = number_in(figures, "saving"), figures["payback_years"]
                amount = money(abs(saving), currency)
                outcome = f"saves {amount}" if saving >= 0 else f"adds a running cost of {amount}"
                outcome += f" {period}"
                if figures["extra_capital_cost"]:
                    outcome += (
                        " and never pays back"
                        if years is None
                        else f" and pays back in {years:.3g} years"
                    )
                sentences.append(f"{group.TITLE}, {subject} {outcome}.")
        worth = group_in(summary, AgainstNoStore.NAME) or {}
        return Answer(
            sentences,
            headlines(
                ("demand covered", units.FRACTION, plant["coverage"]),
                ("demand unmet", units.FRACTION, unmet or None),
                ("delivered by the store", units.ENERGY, plant["discharged_j"]),
                (f"saved by the store {period}", units.MONEY, worth.get("saving")),
                ("payback of the store", units.YEARS, worth.get("payback_years")),
                ("net present value of the store", units.MONEY, worth.get("npv")),
                currency=currency,
            ),
        )

    def drawing(self, document: Document) -> Drawing:
        store = next(name for name, table in store_tables().items() if table in document)
        return kind_named(store).drawing(document)

    def second_opinion(self, case: HeatPlantCase, resume: SavedState | None = None) -> list[str]:
        """Both models over the whole run, in coarse steps."""
        if "model" in case.solver.model_fields_set:
            return []
        keys = {"bound": None, "measurement": None, "output.interval": None, "probe": None}
        try:
            lumped, radial = (
                simulate(
                    variant(case, keys | {"solver": _COARSE | {"model": model}}), keeps_rows=False
                )
                .last(Accounts)
                .discharged_j
                for model in ("lumped", "radial")
            )
        except InputError:  # the real run has already met, or been spared, whatever this is
            return []
        if not radial or abs(error := lumped / radial - 1) <= _TOO_FAR:
            return []
        return [
            f"the default, lumped model discharges {100 * abs(error):.0f} % "
            f"{'more' if error > 0 else 'less'} "
            'than the radial one; set solver.model = "radial", or "lumped" to keep it'
        ]


KIND = HeatPlantKind()
