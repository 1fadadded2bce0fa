"""A calorimeter's raw export: heat flow against temperature, in several ramps and holds."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from tescli import units
from tescli.arrays import Floats, Integers
from tescli.datafiles.peaks import Peak, baseline, integral, peak_of, transient
from tescli.errors import InputError

if TYPE_CHECKING:
    from tescli.datafiles.tables import Table

Exotherm = Literal["up", "down"]

_MASS = re.compile(
    r"(?im)^\W*(?:sample[ _]?(?:mass|weight|size)|size|mass|weight)"
    r"\W*(?:mg\W*([0-9.,]+)|([0-9.,]+)\s*mg)"
    r"|^\s*sample:.{0,200}?, ?([0-9.,]+) ?mg|^\s*sample:\s*\n.{0,200}?, ?([0-9.,]+) ?mg"
)
_EXOTHERM = re.compile(r"(?im)^\W*exo(?:therm)?\W*?(up|down|-1|\+?1)\s*$")
_LEAST_RAMP, _STILL = 3.0, 0.1  # K
_HOLD = 8.0  # times the usual time for each kelvin
_CLEAR = 0.3  # of the baseline's heat capacity, by which a peak must stand out
_KNOTS, _GRID_STEPS = 200, 100
_MOST_LEGS = 200


@dataclass(frozen=True)
class Settings:
    """As the case gives them. What is None is told from the file."""

    mass: float | None = None
    rate: float | None = None
    exotherm: Exotherm | None = None
    ramp: int | None = None
    range: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Scan:
    """One ramp, on temperatures in the order in which it passed them."""

    number: int
    rate: float  # K/s; negative when cooling
    temperatures: Floats
    baseline: Floats  # J/(kg K)
    excess: Floats  # J/kg above the baseline so far, with the file's sign
    stray: float  # J/(kg K) by which the stretches at its ends leave the baseline
    skipped: float  # K at its start

    def latent(self, sign: int) -> Floats:
        return np.maximum.accumulate(np.clip(sign * self.excess, 0, max(sign * self.excess[-1], 0)))

    def peak(self, sign: int) -> Peak | None:
        return peak_of(self.temperatures, self.latent(sign))

    def is_clear(self, sign: int) -> bool:
        """Whether a peak stands out above both ends, which a start-up's bend does not."""
        if not (peak := self.peak(sign)):
            return False
        beneath = self.baseline[np.abs(self.temperatures - peak.temperature).argmin()]
        above = peak.height + sign * beneath - (sign * self.baseline).max()
        return bool(above > max(_CLEAR * abs(self.baseline.mean()), 3 * self.stray, 100))

    def __str__(self) -> str:
        first, last = self.temperatures[[0, -1]]
        return f"{first:.0f} to {last:.0f} °C at {60 * abs(self.rate):.3g} K/min"


@dataclass(frozen=True, eq=False)
class Run:
    melting: Scan
    freezing: Scan | None
    sign: int  # that makes melting positive
    guesses: list[str]
    warnings: list[str]


def read_run(
    table: "Table", temperatures: Floats, flows: Floats, is_per_mass: bool, given: Settings
) -> Run:
    """`flows` are in W, or in W/kg."""
    guesses: list[str] = []
    mass = 1.0 if is_per_mass else given.mass or _stated_mass(table, guesses)
    times = _times(table, given.rate)
    rows = np.flatnonzero(~np.isnan(temperatures + flows + (0 if times is None else times)))
    temperatures, flows = temperatures[rows], flows[rows] / mass
    if times is None:  # only holds then tell rows apart, and they do so by their number
        times = np.arange(len(table), dtype=float)
    ramps = _ramps(times[rows], temperatures, flows)
    scans = [
        scan
        for number, own in enumerate(ramps, 1)
        if (scan := _scan(number, times[rows][own], temperatures[own], flows[own], given))
    ]
    if not scans:
        remedy = "widen range" if given.range else "check temperature_column, and that time rises"
        raise InputError(
            f"{table.path}: no ramp spans {_LEAST_RAMP:g} K in eight rows or more; {remedy}"
        )
    warnings: list[str] = []
    sign = _sign(table, scans, given.exotherm, guesses, warnings)
    melting = _chosen(table, scans, sign, given.ramp)
    cooling = [scan for scan in scans if scan.rate < 0 < melting.rate and scan.is_clear(sign)]
    freezing = min(cooling, key=lambda scan: abs(scan.number - melting.number - 0.5), default=None)
    if len(scans) > 1 and not given.ramp:
        also = f" and ramp {freezing.number} the freezing curve" if freezing else ""
        guesses.append(f"ramp {melting.number} is the curve{also}; {_listed(scans)} (ramp)")
    if melting.skipped:
        guesses.append(f"its first {melting.skipped:.2g} K are the instrument's start-up (range)")
    return Run(melting, freezing, sign, guesses, warnings + _doubts(table, melting, sign))


def _listed(scans: list[Scan]) -> str:
    return "the ramps are " + "; ".join(f"{scan.number}: {scan}" for scan in scans[:10])


def _stated_mass(table: "Table", guesses: list[str]) -> float:
    found = _MASS.search(table.grid.around)
    text = next(filter(None, found.groups())).replace(",", ".") if found else ""
    if not re.fullmatch(r"[0-9]{1,5}(\.[0-9]*)?", text) or not float(text):
        raise InputError(f'{table.path}: gives no mass for its heat flow; set mass, as in "10 mg"')
    guesses.append(f"the sample weighs {float(text):g} mg, as the file's notes say (mass)")
    return 1e-6 * float(text)


def _times(table: "Table", rate: float | None) -> Floats | None:
    columns = [index for index in range(table.width) if table.has_unit_of(index, units.TIME)]
    if rate is None and not columns:
        found = "has no column of time with a unit"
        raise InputError(f'{table.path}: {found}; set rate, as in "5 K/min"')
    return None if rate else table.numbers(columns[0], units.TIME)


def _legs(temperatures: Floats) -> list[slice]:
    """Between the turns of the temperature."""
    turns, way, low, high, values = [0], 0, 0, 0, temperatures.tolist()
    for index, value in enumerate(values):
        low, high = (
            (index if value <= values[low] else low),
            (index if value >= values[high] else high),
        )
        if way <= 0 and value > values[low] + _LEAST_RAMP:
            turns, way, high = turns + [low] * (way < 0), 1, index
        elif way >= 0 and value < values[high] - _LEAST_RAMP:
            turns, way, low = turns + [high] * (way > 0), -1, index
        if len(turns) > _MOST_LEGS:
            break
    ends = [*turns[1:], len(values) - 1]
    return [slice(first, last + 1) for first, last in zip(turns, ends, strict=True)] if way else []


def _ramps(times: Floats, temperatures: Floats, flows: Floats) -> list[Integers]:
    """The rows of each leg, cut at its holds. Melting stalls a sample too, but with much heat."""
    ramps = []
    for leg in _legs(temperatures):
        own, rows = temperatures[leg], np.arange(leg.start, leg.stop)
        reached = np.maximum.accumulate(own * np.sign(own[-1] - own[0]))
        levels = np.linspace(reached[0], reached[-1], min(_GRID_STEPS, len(own) // 2) + 1)
        firsts = np.append(np.searchsorted(reached, levels[:-1]), len(own) - 1)
        waits = np.diff(times[leg][firsts])
        usual, heat = np.median(waits[waits > 0]) if (waits > 0).any() else 0.0, np.abs(flows[leg])
        level = np.median(heat[firsts])
        is_ramp = np.ones(len(own), bool)
        for step in np.flatnonzero(waits > _HOLD * usual):
            hold = slice(firsts[step], firsts[step + 1])
            is_ramp[hold] = hold.stop - hold.start < 3 or np.median(heat[hold]) > 2 * level
        for part in np.split(rows, np.flatnonzero(np.diff(is_ramp)) + 1):
            if is_ramp[part[0] - leg.start] and np.ptp(temperatures[part]) > max(
                _LEAST_RAMP, 0.05 * np.ptp(own)
            ):
                ramps.append(part)
    return ramps


def _scan(
    number: int, times: Floats, temperatures: Floats, flows: Floats, given: Settings
) -> Scan | None:
    way, skipped = np.sign(temperatures[-1] - temperatures[0]), 0.0
    distances = np.maximum.accumulate(way * (temperatures - temperatures[0]))
    if distances[-1] < _LEAST_RAMP:
        return None
    # A brief hold at either end is no part of the ramp.
    moving = slice(
        distances.searchsorted(_STILL) - 1, distances.searchsorted(distances[-1] - _STILL) + 1
    )
    times, temperatures, flows = times[moving], temperatures[moving], flows[moving]
    distances = np.maximum.accumulate(way * (temperatures - temperatures[0]))
    if given.range:
        kept = (temperatures >= given.range[0]) & (temperatures <= given.range[1])
    else:
        skipped = transient(distances, flows)
        slowing = transient(distances[-1] - distances[::-1], flows[::-1])
        kept = (distances >= skipped) & (distances <= distances[-1] - slowing)
    reached, flows = (temperatures[0] + way * distances)[kept], flows[kept]
    times = np.abs(reached - reached[:1]) / given.rate if given.rate else times[kept]
    if (
        len(times) < 8
        or np.ptp(reached) < _LEAST_RAMP / 2
        or (np.diff(times) < 0).any()
        or times[-1] == times[0]
    ):
        return None
    rate = float((reached[-1] - reached[0]) / (times[-1] - times[0]))
    line, stray = baseline(reached, flows)
    excess = integral(times, way * (flows - line))
    knots = np.linspace(reached[0], reached[-1], _KNOTS + 1)
    if len(distinct := np.unique(way * reached)) <= _KNOTS:
        knots = way * distinct[np.append(True, np.diff(distinct) > 1e-4)]
    heats, latent = (np.interp(way * knots, way * reached, each) for each in (line / rate, excess))
    latent[[0, -1]] = 0.0, excess[-1]
    return Scan(number, rate, knots, heats, latent, stray / abs(rate), skipped)


def _sign(
    table: "Table",
    scans: list[Scan],
    given: Exotherm | None,
    guesses: list[str],
    warnings: list[str],
) -> int:
    """Melting takes heat in, so the largest peak tells which way the file counts."""
    if given:
        return 1 if given == "down" else -1
    largest = max(scans, key=lambda scan: abs(scan.excess[-1]))
    sign = 1 if largest.excess[-1] > 0 else -1
    is_clear = largest.is_clear(sign)
    if stated := _EXOTHERM.search(table.grid.around):
        theirs = 1 if stated[1].lower() in ("down", "-1") else -1
        if is_clear and theirs != sign:
            found = "by the file's own sign, its largest peak gives heat off while warming"
            warnings.append(f"{table.path}: {found}; if that peak is the melting, set exotherm")
        return theirs
    if not is_clear:
        sign = 1 if largest.baseline.mean() > 0 else -1
    guesses.append(f"heat given off points {'down' if sign > 0 else 'up'} (exotherm)")
    return sign


def _chosen(table: "Table", scans: list[Scan], sign: int, number: int | None) -> Scan:
    """By default the last heating with a full peak, as the first has the sample's history in it."""
    if number:
        for scan in scans:
            if scan.number == number:
                return scan
        raise InputError(f"{table.path}: ramp: there is no ramp {number}; {_listed(scans)}")
    scans = [scan for scan in scans if scan.rate > 0] or scans
    if peaked := [scan for scan in scans if scan.is_clear(sign)]:
        most = max(sign * scan.excess[-1] for scan in peaked)
        return [scan for scan in peaked if sign * scan.excess[-1] > 0.8 * most][-1]
    return max(scans, key=lambda scan: np.ptp(scan.temperatures))


def _doubts(table: "Table", scan: Scan, sign: int) -> list[str]:
    peak, doubts = scan.peak(sign), []
    if not (peak and scan.is_clear(sign)):
        doubts.append(
            f"has no clear melting peak from {scan}; any latent heat is the baseline's drift; "
            "check ramp and range"
        )
    elif (share := scan.stray * np.ptp(scan.temperatures) / peak.latent_heat) > 0.1:
        doubts.append(
            f"the curve is not level at the ends of {scan}, which may move the latent heat by "
            f"{100 * share:.0f} %; set range to two temperatures where it is"
        )
    if peak and 60 * abs(scan.rate) > 10.5:
        doubts.append(
            f"at {scan} the sample lags, so the peak is several kelvin too wide and too late"
        )
    return [f"{table.path}: {doubt}" for doubt in doubts]
