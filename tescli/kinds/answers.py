"""The parts of a run's answer that several kinds share."""

from tescli import units
from tescli.printing import Answer, brief, headlines
from tescli.summaries import RunSummary, Values, number_in


def last_phases(summary: RunSummary) -> list[Values]:
    return [phase for phase in summary["phases"] if phase["cycle"] == len(summary["cycles"])]


def total(summary: RunSummary, key: str) -> float:
    """The sum over the phases of the last cycle. Older results may lack a figure."""
    return sum(number_in(phase, key) for phase in last_phases(summary) if key in phase)


def when(summary: RunSummary) -> str:
    """The words that open a sentence about the last cycle."""
    count, duration = len(summary["cycles"]), brief(units.TIME, total(summary, "duration_s"))
    if count == 1:
        return f"In {duration}"
    return f"In the steady cycle of {duration}" if summary["steady"] else f"In cycle {count}"


def heat_answer(summary: RunSummary, subject: str) -> Answer:
    """The net heat of the phases that gain and of those that lose, and the state at the end."""
    heats = [number_in(phase, "stored_energy_j") for phase in last_phases(summary)]
    gained, given = sum(max(heat, 0) for heat in heats), -sum(min(heat, 0) for heat in heats)
    last = summary["phases"][-1]
    mean, melted = last.get("mean_temperature_c"), last.get("melted_fraction")
    changes = {"gains": gained, "gives up": given}
    words = [f"{verb} {brief(units.ENERGY, heat)}" for verb, heat in changes.items() if heat]
    sentence = f"{when(summary)}, {subject} {', '.join(words) or 'gains no heat'}"
    if isinstance(mean, float):
        sentence += f" and ends at a mean of {brief(units.TEMPERATURE, mean)}"
    if isinstance(melted, float):
        sentence += f", with {brief(units.FRACTION, melted)} of its PCM melted"
    figures = headlines(
        ("heat gained", units.ENERGY, gained or None),
        ("heat given up", units.ENERGY, given or None),
        ("mean temperature at the end", units.TEMPERATURE, mean),
        ("melted at the end", units.FRACTION, melted),
        ("storage material", units.MASS, summary["system"].get("medium_mass_kg")),
    )
    return Answer([f"{sentence}."], figures)


def period_sentence(period: Values, subject: str) -> str:
    duration = brief(units.TIME, number_in(period, "period_s"))
    swing = brief(units.ENERGY, number_in(period, "heat_stored_j"))
    return f"In each period of {duration}, {subject} stores and releases {swing}."
