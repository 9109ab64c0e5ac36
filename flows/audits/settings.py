"""[audits.<name>] and [waivers.<name>]: the project's word on how strict each audit is."""

from dataclasses import dataclass, replace
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import Field

from flows.audits.rules import Audit
from models.parameters import NonNegative, OneOrMore, Parameters


class AuditSettings(Parameters):
    severity: Literal["blocking", "warning"] | None = None
    threshold: NonNegative | None = None


class Waiver(Parameters):
    """`subjects` may hold * and ?. It lapses after the day `until`."""

    audit: str
    subjects: OneOrMore[str] = ["*"]  # noqa: RUF012
    reason: Annotated[str, Field(min_length=1)]
    until: date | None = None


@dataclass(frozen=True)
class Rule:
    """An audit with the project's severity and threshold, and its waivers that hold today."""

    audit: Audit
    waivers: dict[str, Waiver]

    def waiver_of(self, subject: str) -> str | None:
        for name, waiver in self.waivers.items():
            if any(subject == one or fnmatchcase(subject, one) for one in waiver.subjects):
                return f"{name}: {waiver.reason}"
        return None


def rule_of(audit: Audit, given: AuditSettings, waivers: dict[str, Waiver], today: date) -> Rule:
    own = {
        name: waiver
        for name, waiver in waivers.items()
        if waiver.audit == audit.name and today <= (waiver.until or today)
    }
    return Rule(replace(audit, **given.model_dump(exclude_none=True)), own)
