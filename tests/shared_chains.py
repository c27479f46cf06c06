"""Many tests need R's reference runs. JAGS samples each once a session, whichever test process asks first."""

import copy
import hashlib
import os
import pickle
import sys

import numpy as np
import pytest


@pytest.fixture
def shared_chains(tmp_path_factory, monkeypatch):
    """Reuse draws where the JAGS text, data, starting values, seeds and chain lengths are all the same.

    Not for tests of how chains are run, nor of whether a run can be repeated.
    """
    from jara.engines.jags import trend

    folder, sample = tmp_path_factory.getbasetemp(), trend.sample
    folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder

    def shared(model, schedules, stream, **how):
        if schedules[1:] or how.get("model_file") or how.get("jags_program") or sys.modules.get("pyjags", True) is None:
            yield from sample(model, schedules, stream, **how)
            return
        data = {name: np.asarray(values).tolist() for name, values in trend.jags_data(model).items()}
        unused = copy.deepcopy(stream)
        starts = [trend.initial_values(model, stream) for _ in range(schedules[0].chains)]
        seeds = [{name: np.asarray(values).tolist() for name, values in start.items()} for start in starts]
        key = hashlib.sha256(repr((trend.model_code(model), data, seeds, schedules)).encode()).hexdigest()
        if not (file := folder / f"{key}.draws").exists():
            (draws,) = sample(model, schedules, unused, **how)
            file.with_suffix(f".{os.getpid()}").write_bytes(pickle.dumps(draws))
            file.with_suffix(f".{os.getpid()}").replace(file)
        yield pickle.loads(file.read_bytes())

    monkeypatch.setattr(trend, "sample", shared)
