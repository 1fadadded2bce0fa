from tescli import units
from tescli.figures import Glossary
from tescli.kinds.answers import heat_answer, period_sentence
from tescli.kinds.drawing import Document, Drawing
from tescli.kinds.kind import Declarations, Kind, Stream
from tescli.kinds.plots import Field, History, Plot
from tescli.kinds.section.case import EDGES, SectionCase
from tescli.kinds.section.drawing import drawing
from tescli.kinds.section.figures import (
    EdgePeriod,
    SectionPeriod,
    SectionPhaseFigures,
    SectionSystem,
)
from tescli.kinds.section.model import SectionModel
from tescli.kinds.section.rows import SectionRows
from tescli.physics.materials import Material
from tescli.printing import Answer, brief, headlines
from tescli.summaries import RunSummary, group_in, number_in

_NET_SHARE = 0.1  # of an edge's storage, from which its net heat is worth a sentence


class SectionKind(Kind[SectionCase]):
    figures = Declarations(
        rows=SectionRows, system=SectionSystem, phase=SectionPhaseFigures, groups=(SectionPeriod,)
    )

    def model(self, case: SectionCase) -> SectionModel:
        return SectionModel(case)

    def plots(self, summary: RunSummary) -> list[Plot]:
        is_axisymmetric = summary["system"]["geometry"] == "axisymmetric"
        return [History(), Field("field", "radius (mm)" if is_axisymmetric else "x (mm)")]

    def answer(self, summary: RunSummary) -> Answer:
        if isinstance(found := summary["phases"][-1].get("equivalent_conductivity_w_mk"), float):
            shown = brief(units.CONDUCTIVITY, found)
            sentence = f"From top to bottom, the section conducts as a uniform slab of {shown}."
            return Answer([sentence], {"equivalent conductivity": shown})
        if not (period := group_in(summary, SectionPeriod.NAME)):
            return heat_answer(summary, "the section")
        figures = (Glossary(SectionPeriod)[key] for key in period if key != "period_s")
        sentences, duration = (
            [period_sentence(period, "the section")],
            number_in(period, "period_s"),
        )
        for name in EDGES:
            edge = EdgePeriod.from_values(period, name)
            if edge and edge.mean_heat_flux * duration > _NET_SHARE * edge.storage:
                flux = brief(units.HEAT_FLUX, edge.mean_heat_flux)
                sentences.append(f"On average, it takes in {flux} at its {name} edge.")
        return Answer(
            sentences,
            headlines(*((f.label, f.dimension or units.NUMBER, period[f.key]) for f in figures)),
        )

    def drawing(self, document: Document) -> Drawing:
        return drawing(document)

    def media(self, case: SectionCase) -> list[Material]:
        section = case.section
        background = [case.material(section.material, section.pcm)] if section.material else []
        return background + [case.material(r.material, r.pcm) for r in case.region if r.stores]

    def streams(self, case: SectionCase) -> list[Stream]:
        return [
            Stream(
                pipe.fluid.properties.material,
                outlet=f"{pipe.stem}_outlet_temperature_c",
                mass_flow=f"{pipe.stem}_mass_flow_kg_s",
                inlet=f"{pipe.stem}_inlet_temperature_c",
            )
            for pipe in case.logged_pipes
        ]


KIND = SectionKind()
