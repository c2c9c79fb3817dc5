"""A Dask cluster of the tests' own: on loopback, with no dashboard."""

import logging
from contextlib import contextmanager

LOOPBACK = "127.0.0.1"


@contextmanager
def local_cluster(workers):
    from distributed import Client, LocalCluster  # 30 MB, which few tests need

    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=None,
            # Dask serves health checks even with no dashboard. Any free port will do.
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
