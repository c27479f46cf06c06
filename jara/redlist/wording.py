"""The rules in words, for a report's methods."""

from jara.core.wording import listing, signed_percent
from jara.redlist.rules import Rules


def describe_rules(rules: Rules) -> str:
    limits = listing(f"{name} at {signed_percent(limit, 0)}" for name, limit in rules.thresholds.items())
    convention = " The NT band is JARA's convention, not an IUCN threshold." if rules.near_threatened else ""
    return (
        f"Each draw of the change was placed under criterion {rules.criterion}, where the categories begin with "
        f"{limits}.{convention} The likely status is the most probable category, or {rules.weak_least_concern} "
        f"where that is LC with under 50%. Intervals are {rules.coverage} intervals."
    )
