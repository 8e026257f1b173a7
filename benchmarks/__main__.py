"""`python -m benchmarks [NAME...]`, from the root of the repository."""

import argparse
import importlib

from threadpoolctl import threadpool_limits

from .report import hardware

# The build precedes whatever makes this process large: a child starts with its parent's peak.
NAMES = (
    "yardstick",
    "build",
    "startup",
    "kernels",
    "bootstrap",
    "robust",
    "slopes",
    "by_unit",
    "scaling",
    "reading",
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Print Markdown tables.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(NAMES)}; default all")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"There is no benchmark {min(unknown)!r}. Choose from {', '.join(NAMES)}.")
    print(f"# Benchmarks\n\n`python -m benchmarks {' '.join(names)}`\n\n{hardware()}", flush=True)
    for name in sorted(set(names), key=NAMES.index):
        module = importlib.import_module(f"{__package__}.{name}")
        # Idle BLAS threads spin, which would count as CPU time. Subprocesses are not affected.
        with threadpool_limits(1):
            module.run()


if __name__ == "__main__":
    main()
