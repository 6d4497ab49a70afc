"""A column's length, diameter and film, from the options and from a description."""

from retdb.errors import InputError
from retdb.science.conditions.units import DIAMETER, FILM, LENGTH, Quantity, parse_positive
from retdb.services.equipment.described_columns import filled_sizes


def geometry_fields(
    length: Quantity | None, diameter: Quantity | None, film: Quantity | None
) -> dict[str, tuple[str, float | None]]:
    """A size that no column has was most likely typed in another unit, so it is refused."""
    fields = {}
    for option, attribute, typed, dimension, lowest, highest in (
        ("length", "length_m", length, LENGTH, 0.01, 1500),
        ("diameter", "diameter_mm", diameter, DIAMETER, 0.01, 20),
        ("film", "film_um", film, FILM, 0.005, 100),
    ):
        value = parse_positive(typed, dimension, f"--{option}")
        if value is not None and not lowest <= value <= highest:
            raise InputError(
                f"No column has a {dimension.name} of {value:g} {dimension.lab_unit}. "
                f"Give --{option} in {dimension.lab_unit}, or type its unit, as in 250um."
            )
        fields[option] = (attribute, value)
    return fields


def described_fields(
    text: str | None, length: Quantity | None, diameter: Quantity | None, film: Quantity | None
) -> dict[str, tuple[str, float | None]]:
    """`geometry_fields`, with the sizes in a description for those that the options leave open."""
    fields = geometry_fields(length, diameter, film)
    sizes = filled_sizes(dict(fields.values()), text or "")
    return {option: (key, sizes[key]) for option, (key, _) in fields.items()}
