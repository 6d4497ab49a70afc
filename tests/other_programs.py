"""Reading what retdb writes with matchms's own MSP loader.

matchms is installed without its dependencies (see the README), which would hold SciPy back and
take a minute to install and import. Its loader needs none of them, but the `__init__` files of its
packages import them all, so those are passed over.
"""

import functools
import importlib
import os
import sys
from importlib.util import find_spec, module_from_spec

import pytest

_PACKAGES = ("", ".importing", ".plotting", ".filtering", ".filtering.metadata_processing")


@functools.cache
def _loader():
    for name in (f"matchms{package}" for package in _PACKAGES):
        sys.modules[name] = module_from_spec(find_spec(name))
    return importlib.import_module("matchms.importing.load_from_msp").load_from_msp


def matchms_spectra(path):
    if find_spec("matchms") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("matchms is not installed")
    return list(_loader()(str(path)))


def matchms_indices(path):
    return [spectrum.get("retention_index") for spectrum in matchms_spectra(path)]
