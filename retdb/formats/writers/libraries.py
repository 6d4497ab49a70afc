"""Writing the records of an MSP library."""

from collections.abc import Mapping

from retdb.formats.vendors.msp import OWN_PREFIX, derivative_suffix
from retdb.formats.vendors.spectra import Spectrum

# An empty list of ions. matchms ends a record only at such a list, and would else give the
# record's fields to the next one.
NO_IONS = ";"
_USUAL_KEYS = {"compound": "Name", "cas": "CAS#", "inchikey": "InChIKey", "retention_index": "RI"}
_USUAL_KEYS |= {"molecular_formula": "Formula", "smiles": "SMILES", "inchi": "InChI"}


def record(row: Mapping[str, str], spectrum: Spectrum | None) -> str:
    """A row of an export. Other programs know no derivative, so it also stands in the name."""
    name = (row["compound"] or "unknown") + derivative_suffix(row["derivative"])
    fields = {key: value for key, value in row.items() if value and key != "compound"}
    ions = [f"{mz:.15g} {intensity:.15g}" for mz, intensity in spectrum.ions] if spectrum else []
    # Readers take KEY=VALUE in a comment for a field, and a file's name may look like one.
    comment = spectrum.comment.replace("=", " ") if spectrum else "No spectrum, only an index"
    lines = [
        f"{_USUAL_KEYS.get(key, OWN_PREFIX.upper() + key)}: {value}"
        for key, value in ({"compound": name} | fields).items()
    ]
    lines += [f"Comments: {comment}", f"Num Peaks: {len(ions)}", *(ions or [NO_IONS])]
    return "\n".join(lines) + "\n\n"
