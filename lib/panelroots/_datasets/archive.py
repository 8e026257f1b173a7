"""Find, check and fetch the third-party files that the project may not redistribute."""

import hashlib
import os
from pathlib import Path

import pandas as pd

from .._panels.errors import PanelError
from .._panels.shipped import data_path

_PRICES, _IMF = "WS_LONG_CPI_csv_col.csv", "molodtsova_papell.xls"
_RATES = ("short-term-interest.csv", _IMF)
_YIELDS = tuple(f"IRLTLT01{country}M156N.csv" for country in ("FR", "GB", "US"))
PANEL_FILES = {
    "parity": (),
    "fisher_oecd": (*_RATES, _PRICES, "gvar2019_country_data.xls"),
    "fisher_monthly": (*_RATES, _PRICES),
    "fisher_nine": (*_RATES, _PRICES, *_YIELDS, "WS_CBPOL_M_csv_col.csv"),
    "ppp_monthly": ("exchange-rates-monthly.csv", _PRICES, "pedroni_ppp.xls"),
    "ppp_month_end": ("imf_exchange_rates.json", _PRICES, "pedroni_ppp.xls", _IMF),
}
# The chapters quote each other, so without any one of these the whole book is built on Parity.
BOOK_FILES = tuple(
    name
    for panel in ("fisher_oecd", "fisher_monthly", "fisher_nine", "ppp_monthly")
    for name in PANEL_FILES[panel]
)


class ArchiveMissing(PanelError):
    """Some of the archive's files are not on this machine and could not be fetched."""


def manifest() -> pd.DataFrame:
    return pd.read_csv(data_path("downloads.csv"), index_col="file")


def archive_folder() -> Path:
    if named := os.environ.get("PANELROOTS_DATA"):
        return Path(named).expanduser().resolve()
    import pooch

    return Path(pooch.os_cache("panelroots"))


def missing_files() -> list[str]:
    return missing_for(*manifest().index)


def missing_for(*files: str) -> list[str]:
    """Which of `files`, by default the book's, are not here. A corrupt one is an error."""
    folder, missing = archive_folder(), []
    for name, expected in manifest()["sha256"].items():
        if name not in (files or BOOK_FILES):
            continue
        path = folder / name
        if not path.exists():
            missing.append(name)
        elif hashlib.sha256(path.read_bytes()).hexdigest() != expected:
            raise PanelError(
                f"{path} is corrupt: its SHA-256 is not the pinned one. Delete it, and run "
                "`panelroots data fetch`."
            )
    return missing


def require_archive(*files: str) -> Path:
    if missing := missing_for(*files):
        several = f"{len(missing)} data files, among them {missing[0]}, are"
        raise ArchiveMissing(
            f"{several if missing[1:] else f'The data file {missing[0]} is'} not in "
            f"{archive_folder()}. Run `panelroots data fetch`, or set PANELROOTS_DATA to a folder "
            "that holds every file."
        )
    return archive_folder()


def fetch() -> Path:
    """Download what is missing. Nothing else in the package touches the network."""
    import requests

    from .download import cause, download

    folder, files = archive_folder(), manifest()
    for fetched, name in enumerate(missing_files()):
        if os.environ.get("PANELROOTS_OFFLINE", "0") not in ("", "0"):
            raise ArchiveMissing(
                f"{name} is not in {folder}, and PANELROOTS_OFFLINE forbids downloading it. Unset "
                "that, or set PANELROOTS_DATA to a folder that holds the files."
            )
        url, sha256 = files.loc[name, ["url", "sha256"]]
        try:
            download(url, sha256, folder / name, online=fetched > 0)
        except requests.RequestException as error:
            raise ArchiveMissing(
                f"{name} could not be downloaded from {url} ({cause(error)}). Check the "
                "connection, or set PANELROOTS_DATA to a folder that holds the files."
            ) from error
        except OSError as error:
            # pooch rewords a PermissionError, and drops its strerror.
            reason = error.strerror or "Permission denied"
            raise ArchiveMissing(
                f"{name} cannot be saved in {folder} ({reason}). Set PANELROOTS_DATA to a "
                "folder that you can write to."
            ) from error
        except ValueError as error:
            raise PanelError(
                f"The download of {name} is corrupt: its SHA-256 is not the pinned one, so it was "
                "not kept. Try another network; if that fails too, the file at its address has "
                "changed."
            ) from error
    return folder
