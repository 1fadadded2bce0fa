from tescli import units
from tescli.kinds.answers import heat_answer, period_sentence
from tescli.kinds.body.case import BodyCase
from tescli.kinds.body.drawing import drawing
from tescli.kinds.body.figures import BodyPhaseFigures, BodySystem, PeriodicFigures, StandardFigures
from tescli.kinds.body.model import BodyModel
from tescli.kinds.body.rows import BodyRows
from tescli.kinds.drawing import Document, Drawing
from tescli.kinds.kind import Declarations, Kind, Sample
from tescli.kinds.plots import History, Plot, Profile
from tescli.physics.materials import Material
from tescli.printing import Answer, brief, headlines
from tescli.summaries import RunSummary, group_in


class BodyKind(Kind[BodyCase]):
    figures = Declarations(
        rows=BodyRows,
        system=BodySystem,
        phase=BodyPhaseFigures,
        groups=(PeriodicFigures, StandardFigures),
    )

    def model(self, case: BodyCase) -> BodyModel:
        return BodyModel(case)

    def plots(self, summary: RunSummary) -> list[Plot]:
        return [
            History(
                Profile("profiles", "depth_m", "depth from the outer surface (m)", "temperature_c")
            )
        ]

    def answer(self, summary: RunSummary) -> Answer:
        subject, period = f"the {summary['kind']}", group_in(summary, PeriodicFigures.NAME)
        if not period:
            return heat_answer(summary, subject)
        sentences = [period_sentence(period, subject)]
        lag, decrement = period["time_lag_s"], period["decrement_factor"]
        if isinstance(lag, float):
            size = (
                f", at {brief(units.FRACTION, decrement)} of its size"
                if isinstance(decrement, float)
                else ""
            )
            sentences.append(
                f"The outer surface's swing arrives inside {brief(units.TIME, lag)} later{size}."
            )
        standard = group_in(summary, StandardFigures.NAME) or {}
        return Answer(
            sentences,
            headlines(
                ("time lag", units.TIME, lag),
                ("decrement factor", units.NUMBER, decrement),
                ("heat stored in a period", units.ENERGY, period["heat_stored_j"]),
                ("U-value", units.FILM_COEFFICIENT, standard.get("u_value_w_m2k")),
            ),
        )

    def drawing(self, document: Document) -> Drawing:
        return drawing(document)

    def media(self, case: BodyCase) -> list[Material]:
        return case.layer_materials

    def sample(self, case: BodyCase) -> Sample | None:
        if case.kind != "wall" or len(case.layer) != 1:
            return None
        on_both_faces = all(
            phase.inner.temperature and phase.outer.temperature for phase in case.phase
        )
        return Sample(case.layer_materials[0], case.thickness, on_both_faces)

    def sample_keys(self, material: str) -> dict[str, object]:
        return {"layer.material": material, "layer.pcm": None}


KIND = BodyKind()
