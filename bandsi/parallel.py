"""Independent tasks on several cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral
from typing import TypeVar

from bandsi.errors import BandsiError

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10


def check_jobs(jobs: int) -> None:
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or (jobs < 1 and jobs != -1):
        raise BandsiError(f"jobs counts processes, or is -1 for one per core; not {jobs!r}.")


def run_all(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[Result]:
    """Yield the function's value for each item, in the items' order.

    `jobs` processes share the cores, each with its share of BLAS threads. With the address of a
    Dask `scheduler`, its workers do the work instead.
    """
    check_jobs(jobs)
    if not items or (jobs == 1 and scheduler is None):
        yield from map(function, items)
        return
    from joblib import Parallel, delayed

    with _local(jobs) if scheduler is None else _cluster(scheduler):
        yield from Parallel(return_as="generator")(delayed(function)(item) for item in items)


@contextmanager
def _local(jobs: int) -> Iterator[None]:
    from joblib import cpu_count, parallel_config

    threads = 1 if jobs == -1 else max(1, cpu_count() // jobs)
    with parallel_config("loky", n_jobs=jobs, inner_max_num_threads=threads):
        yield


@contextmanager
def _cluster(scheduler: str) -> Iterator[None]:
    from joblib import parallel_config

    try:
        from distributed import Client
    except ImportError as error:
        raise BandsiError("a cluster needs Dask: pip install 'bandsi[dask]'.") from error
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BandsiError(
            f"no Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    with client, parallel_config("dask", n_jobs=-1, client=client):
        yield
