"""Changes no table. Its mark keeps earlier releases away from bodies that they cannot read."""

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    pass
