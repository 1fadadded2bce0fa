from tescli.kinds.packed_bed.drawing import drawing
from tescli.kinds.plots import Profile
from tescli.kinds.store.kind import StorageKind
from tescli.simulation.figures import MEAN_TEMPERATURE

KIND = StorageKind(
    Profile("profiles", "position_m", "distance from the forward inlet (m)", MEAN_TEMPERATURE.key),
    drawing,
)
