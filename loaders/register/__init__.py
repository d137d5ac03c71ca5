"""From the rows of registers, and of the sheets that go with them, to checked dams."""

from loaders.register.assembly import Assembly, assemble
from loaders.register.renumbering import pfm_successors
from loaders.register.template import template_workbook

__all__ = ["Assembly", "assemble", "pfm_successors", "template_workbook"]
