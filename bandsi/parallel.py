"""Independent tasks on several cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral
from threading import RLock
from typing import TypeVar
from warnings import catch_warnings, filterwarnings

from bandsi.errors import BandsiError

Item = TypeVar("Item")
Result = TypeVar("Result")

DEATH = "the process that worked on it died, perhaps out of memory. Try it alone."
_CONNECT_SECONDS = 10
_turn = RLock()


def check_jobs(jobs: int) -> None:
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or (jobs < 1 and jobs != -1):
        raise BandsiError(f"jobs counts processes, or is -1 for one per core; not {jobs!r}.")


def run_all(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    jobs: int = 1,
    scheduler: str | None = None,
    fatal: Callable[[Item], Result] | None = None,
) -> Iterator[Result]:
    """Yield the function's value for each item, in the items' order.

    `jobs` processes share the cores, each with its share of BLAS threads. With the address of a
    Dask `scheduler`, its workers do the work instead. Work lost with a worker is done again. An
    item that kills its worker even when run alone gets the value of `fatal`, or else is an error.
    """
    check_jobs(jobs)
    if not items or (jobs == 1 and scheduler is None):
        yield from map(function, items)
        return
    from joblib import Parallel, delayed

    with _local(jobs) if scheduler is None else _cluster(scheduler) as death:
        done, alone = 0, False
        while done < len(items):
            share = items[done : done + 1] if alone else items[done:]
            try:
                calls = (delayed(_in_turn)(function, item) for item in share)
                for result in Parallel(return_as="generator")(calls):
                    yield result
                    done += 1
                alone = False
            except death as error:
                if alone:
                    if fatal is None:
                        raise BandsiError(f"a task failed: {DEATH}") from error
                    yield fatal(items[done])
                    done += 1
                alone = not alone


def _in_turn(function: Callable[[Item], Result], item: Item) -> Result:
    """A Dask worker may have several threads, and the tables' caches are not made for that."""
    with _turn:
        return function(item)


@contextmanager
def _local(jobs: int) -> Iterator[type[Exception]]:
    """Make joblib use processes; yield the error that the death of one raises."""
    from joblib import cpu_count, parallel_config
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    threads = 1 if jobs == -1 else max(1, cpu_count() // jobs)
    with parallel_config("loky", n_jobs=jobs, inner_max_num_threads=threads), catch_warnings():
        # joblib takes the tables' caches for a leak, and renews the worker; no work is lost.
        filterwarnings("ignore", "A worker stopped")
        yield TerminatedWorkerError


@contextmanager
def _cluster(scheduler: str) -> Iterator[type[Exception]]:
    """The same for a cluster."""
    from joblib import parallel_config

    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise BandsiError("a cluster needs Dask: pip install 'bandsi[dask]'.") from error
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise BandsiError(
            f"no Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    with client, parallel_config("dask", n_jobs=-1, client=client):
        yield KilledWorker
