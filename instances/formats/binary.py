"""What the readers of Parquet and OMX share: a library that is an extra, and its errors."""

from collections.abc import Iterator
from contextlib import contextmanager

from ihs_core import InputError


@contextmanager
def read_with(library: str, kind: str) -> Iterator[None]:
    """Damaged bytes raise all manner of errors in the libraries."""
    try:
        yield
    except ImportError:
        raise InputError(
            f'reading {kind} needs {library}: run pip install ".[formats]" in a clone'
        ) from None
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"[:160]
        raise InputError(f"it cannot be read as {kind}; is it cut off? ({cause})") from None
