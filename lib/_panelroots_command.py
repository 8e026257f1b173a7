"""The `panelroots` command's start, outside the package so that it runs before NumPy loads."""

import os
import signal


def _stop(number: int, _: object) -> None:
    # An exception would show as a traceback, or as a broken installation of NumPy.
    os.write(2, b"\n" * os.isatty(2) + b"Interrupted.\n")
    os._exit(128 + number)


def main() -> None:
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    for number, handler in usual.items():
        signal.signal(number, handler if handler is signal.SIG_IGN else _stop)
    from panelroots._cli.main import main

    for number, handler in usual.items():
        signal.signal(number, handler)
    main()
