from tescli.kinds.plots import Profile
from tescli.kinds.storage.drawing import drawing
from tescli.kinds.store.kind import StorageKind
from tescli.simulation.figures import MEAN_TEMPERATURE

KIND = StorageKind(
    Profile("modules", "module", "module along the branch", MEAN_TEMPERATURE.key), drawing
)
