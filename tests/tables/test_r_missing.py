import numpy as np
import rdata

from jara.tables.formats.rfiles import read_r_objects


def test_r_s_na_can_be_calculated_with(tmp_path):
    """As R writes it, it is a signalling NaN."""
    values = np.array([0x7FF00000000007A2, 0], dtype=np.uint64).view(float)
    rdata.write_rda(tmp_path / "fit.rdata", {"fit": {"data": {"y": values}}})
    with np.errstate(invalid="raise"):
        # A sum raises the signal on every processor, but NumPy's exp only on some.
        np.testing.assert_array_equal(read_r_objects(tmp_path / "fit.rdata")["fit"]["data"]["y"] + 1, [np.nan, 1])
