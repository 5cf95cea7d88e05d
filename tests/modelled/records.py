"""Records of internal models with plain figures, for the tests of the rules that read them."""

from datetime import date

from frtb_spark.modelled.desk_tests.desk_status import Assessment, DeskStatus, FirmStatus
from frtb_spark.modelled.scenarios.plan import FACTOR_CLASSES
from frtb_spark.modelled.shortfall.node_risk import NodeRisk


def node_risk(es, by_class=None, **figures):
    scaled_es = {"all": es} | dict.fromkeys(FACTOR_CLASSES, 0.0) | (by_class or {})
    usual = {"current_es": es, "reduced_share": 1.0, "imcc": es, "ses": 0.0}
    period = {"stress_start": date(2008, 1, 2), "stress_end": date(2008, 12, 31)}
    return NodeRisk(scaled_es=scaled_es, **usual | period | figures)


def assessment(**zones):
    firm = FirmStatus("green", days=250, exceptions_99=2, exceptions_97_5=6, multiplier=1.5)
    return Assessment(firm, {desk: DeskStatus(zone) for desk, zone in zones.items()})
