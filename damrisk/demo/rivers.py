"""Two rivers of the fictional dams, each within one basin."""

from engine.cascades import Flow

RIVERS = (
    # A dam with few people below it stands above one with many, and so rises in the ranking.
    Flow("FD0014", "FD0016", 0.5, included=False),
    Flow("FD0016", "FD0013", 0.7, included=False),
    Flow("FD0015", "FD0013", 0.05, included=False),
    # The study of one dam has counted the next already.
    Flow("FD0002", "FD0001", 0.9, included=True),
    Flow("FD0003", "FD0001", 0.05, included=False),
)
