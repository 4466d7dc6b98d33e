"""Which project a warehouse belongs to. Any other may read it, but not write."""

import uuid
from dataclasses import dataclass
from pathlib import Path

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.warehouse import schemas
from pipeline.warehouse.connection import Transaction, Warehouse

ID_FILE = "gridhealth.id"


@dataclass(frozen=True)
class Owner:
    project_id: str | None
    """None for a project from before 0.3, whose copies must all go on working."""
    folder: str | None

    @classmethod
    def of_folder(cls, root: Path) -> "Owner":
        path = root / ID_FILE
        found = path.read_text(encoding="utf-8-sig", errors="replace") if path.exists() else ""
        return cls(found.strip() or None, root.name.encode(errors="backslashreplace").decode())


def give_id(root: Path) -> None:
    if not Owner.of_folder(root).project_id:
        (root / ID_FILE).write_text(f"{uuid.uuid4()}\n", encoding="utf-8")


def claim(warehouse: Warehouse, project: Owner, *, force: bool = False) -> None:
    """Take a new warehouse, or the embedded one, for this project. Refuse another project's."""
    with warehouse.transaction() as transaction:
        schemas.refuse_cascades(transaction)
        [owner] = transaction.rows(
            resources.sql("admin/claim"), **vars(project), is_forced=force or warehouse.is_embedded
        )
    _require_same(Owner(**owner), project)


def refuse_if_claimed(transaction: Transaction, project: Owner) -> None:
    """Refuse a warehouse, of any format, that names another project."""
    if transaction.value("SELECT to_regclass('work.project')"):
        for owner in transaction.rows("SELECT * FROM work.project WHERE project_id IS NOT NULL"):
            _require_same(Owner(**owner), project)


def _require_same(owner: Owner, project: Owner) -> None:
    if owner.project_id != project.project_id:
        whose = f'"{owner.folder}"' if owner.project_id else f"one with no {ID_FILE}"
        raise GridhealthError(
            f"the warehouse belongs to another project ({whose}), so nothing was changed. Give "
            f"this one a database of its own or, if it is a copy, the same {ID_FILE}. To hand "
            "the warehouse over to it, run `gridhealth db adopt`"
        )
