"""Coverage tools and debuggers turn Numba off, and the numbers must stay."""

import json
import os
import subprocess
import sys

import numpy as np

DEADLOCKED = 900  # seconds
PROGRAM = """
import json, numpy as np, panelroots
from panelroots.replication.harris_leybourne_mccabe import statistics

y, x, *batch = np.random.default_rng(0).standard_normal((8, 30, 8)).cumsum(axis=1)
drawn = {"draws": 99, "seed": 0}
results = [
    panelroots.pooled_unit_root(y, trend="ct", lags=2),
    panelroots.error_correction(y, x, draws=0),
    panelroots.robust_unit_root(y[:16, :1], **drawn),
    panelroots.bootstrap_cointegration(y[:16, :2], x[:16, :2], lags=1, **drawn),
]
numbers = [n for result in results for s in result.values() for n in (s.statistic, s.pvalue)]
numbers += [n for values in statistics(np.array(batch), "differences").values() for n in values]
print(json.dumps([float(n) for n in numbers]))
"""


def numbers(disabled):
    environment = os.environ | {"NUMBA_DISABLE_JIT": disabled}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", PROGRAM]
    return json.loads(subprocess.check_output(command, env=environment, timeout=DEADLOCKED))


def test_kernels_that_run_as_python_give_the_compiled_numbers():
    np.testing.assert_allclose(numbers("1"), numbers("0"), rtol=1e-7, equal_nan=False)
