import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from experiments.scaling import peak_memory


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_process_reports_its_own_peak_memory_and_not_its_parents():
    ballast = np.ones(10**9, np.uint8)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert 0.01 < pool.submit(peak_memory).result() < ballast.nbytes / 1e9 < peak_memory()
