"""What an import says of the values that it has stored, but that may be of little use."""

import numpy as np
import pandas as pd

from retdb import notices
from retdb.formats.meaning.identity import Identity
from retdb.formats.names.meaning import meaning_of
from retdb.services.common import frames
from retdb.services.compounds.joins import warn_of_joined_peaks
from retdb.services.lookup.namesakes import TABLE_KEYS, namesake_numbers, warn_of_namesakes
from retdb.text import counted, quoted


def say_what_is_unknown(name: str, values: pd.DataFrame) -> None:
    no_oven = values[["temperature_c", "oven", "program_id"]].isna().all(axis=1)
    if len(unread := values["oven_text"][no_oven].dropna().unique()):
        texts = quoted((text[:60] for text in unread), limit=2)
        notices.warn(f"{name}: cannot read the oven {texts}; it is kept as text, and flagged.")
    if bare := int((no_oven & values["oven_text"].isna()).sum()):
        notices.warn(
            f"{name}: {counted(bare, 'value')} without a temperature or an oven program cannot be "
            "converted. --temperature, --oven or --program gives one."
        )
    if homeless := int(values[["phase_id", "column_id"]].isna().all(axis=1).sum()):
        notices.warn(
            f"{name}: {counted(homeless, 'value')} without a phase cannot be compared with any "
            "column. --phase gives one."
        )


def warn_of_doubtful_values(name: str, rows: pd.DataFrame, identities: list[Identity]) -> None:
    if count := int(((rows["method"] == "kovats") & rows["oven"].notna()).sum()):
        notices.warn(
            f"{name}: took {counted(count, 'value')} under an oven program as computed by Kováts's "
            "logarithmic formula. Many authors mean the linear one; if so, import them as that."
        )
    names = {"cited": "source", "temperature_c": "isothermal_c", "deviation": "uncertainty"}
    values = rows.rename(columns=names).astype({"uncertainty": float})
    values = values.assign(**dict.fromkeys(set(TABLE_KEYS) - set(values.columns)))
    comparable = frames.group_numbers(values[["compound_id", "series", "phase_id"]])
    shared = np.flatnonzero(namesake_numbers(values, comparable))
    listed = pd.DataFrame({"name": [identities[at].name for at in shared]})
    listed = listed.assign(
        compound_id=values["compound_id"].to_numpy()[shared],
        table=frames.group_numbers(values[list(TABLE_KEYS)].iloc[shared]),
    ).dropna()
    stems = listed.assign(stem=[meaning_of(each).stem for each in listed["name"]])
    # Other sources' values of such a compound are among these, and are no peaks of one table.
    warn_of_namesakes(
        listed["name"][stems.duplicated(["table", "compound_id", "stem"], keep=False)]
    )
    in_tables = frames.group_numbers(listed[["table", "compound_id"]]) + 1
    warn_of_joined_peaks(name, zip(listed["name"], in_tables.tolist(), strict=True))
