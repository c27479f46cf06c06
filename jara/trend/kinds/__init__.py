"""What sets relative, census and mixed trends apart, each in its own module. Nothing else asks for a kind's name."""

from jara.trend.kinds.base import ModelKind
from jara.trend.kinds.census import Census
from jara.trend.kinds.mixed import Mixed
from jara.trend.kinds.relative import Relative

KINDS: dict[str, ModelKind] = {"relative": Relative(), "census": Census(), "mixed.trends": Mixed()}
