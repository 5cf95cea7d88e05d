"""What the translator of an ORE product works on."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from frtb_spark.importers.ore.reference import Reference
from frtb_spark.importers.translation import Translation
from frtb_spark.importers.xml.element import Element


@dataclass(frozen=True)
class OreTrade:
    """A `Trade` element, what is needed to read it, and the translation to fill."""

    element: Element
    as_of: date
    reference: Reference
    translation: Translation


Translator = Callable[[OreTrade], None]
