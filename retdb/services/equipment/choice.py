"""The column and the program that a command means: those named, or else those of its run."""

from dataclasses import dataclass
from typing import Self

from sqlalchemy.orm import Session

from retdb.services.common import records
from retdb.services.equipment.described_columns import find_column
from retdb.store.models import Column, Program, Run


@dataclass(frozen=True)
class Choice:
    run: Run | None
    column: Column
    program: Program

    @classmethod
    def of(cls, session: Session, run: str | None, column: str | None, program: str | None) -> Self:
        """Without a run, both a column and a program must be named."""
        row = records.find(session, Run, run) if run else None
        return cls(
            row,
            row.column if row and not column else find_column(session, str(column)),
            row.program if row and not program else records.find(session, Program, str(program)),
        )

    @property
    def as_run(self) -> Run | None:
        """The run, if it was made on this column with this program."""
        run = self.run
        return run if run and (run.column, run.program) == (self.column, self.program) else None
