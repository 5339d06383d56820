"""A table of records with named fields, whose faults are located in the file's own terms."""

from dataclasses import dataclass

from instances.cells.sheets import Sheet


@dataclass(frozen=True)
class Records(Sheet):
    """The headings are row 0."""

    headings: tuple[str, ...] = ()
    record: str = "row"
    field: str = "column"

    def where(self, row: int, column: int) -> str:
        number, at = int(self.rows[row]), int(self.columns[column])
        heading = self.headings[at - 1] if at <= len(self.headings) else ""
        field = f"{self.field} {heading[:40] or at!r}"
        return f"{self.record} {number}, {field}" if number else f"the name of {field}"

    def where_row(self, row: int) -> str:
        return f"{self.record} {self.rows[row]}" if self.rows[row] else "the headings"

    @property
    def terms(self) -> tuple[str, str]:
        return self.record, self.field
