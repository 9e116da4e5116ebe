"""A contingency plan in a dispatcher's words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from railhorizon.analysis.report.tables.wording import counted, listed, percent, their, were
from railhorizon.sim.results.money import CostUnit

Row = Mapping[str, Any]
CLOSE = 0.005  # two costs that differ by a smaller share are called the same


def order_of(line: Row, one_track: bool) -> str:
    waiting = "Send every train through on the other track." if one_track else "Hold every train until the line opens."
    if line["action"] in ("", "hold"):
        return waiting if line["action"] else "No order is needed."
    where = f" at {_stations(line['turns_at'])}" if line["names_stations"] else " as near to the closure as possible"
    ways = f" by {' or '.join(line['diverted_by'].split('|'))}" if line["diverted_by"] else ""
    order = {"turn": f"Turn{where}.", "cancel": "Cancel.", "divert": f"Divert{ways}."}[line["action"]]
    if line["action"] != "turn" and line["turns_at"]:
        order += f" Turn the others{where}."
    if line["hold_minutes"]:
        keeping = "Send a train through" if one_track else "Hold a train"
        order += f" {keeping} if it would wait at most {counted(line['hold_minutes'], 'minute')}."
    return order


def outcome_of(line: Row) -> str:
    late = f", up to {counted(line['latest_minutes'], 'minute')} late" if line["latest_minutes"] >= 0.5 else ""
    despite = " despite the order" * (line["action"] == "hold")
    fates = {
        "through": f"ran through{late}",
        "diverted": "diverted",
        "cut_short": f"cut short{despite}",
        "cancelled": f"cancelled{despite}",
    }
    told = "; ".join(f"{line[fate]:,} {words}" for fate, words in fates.items() if line[fate]) or "None met it"
    return " ".join([f"{told}.", *_where_they_were(line)])


def _where_they_were(line: Row) -> Iterator[str]:
    if trapped := line["trapped"]:
        yield f"{trapped:,} stood inside the closure until it opened, at {_stations(line['trapped_at'])}."
    if later := line["not_from_origin"]:
        yield f"{later:,} did not set out from {their(later)} origin."
    named = line["names_stations"]
    if unnamed := "|".join(filter(None, ("" if named else line["turns_at"], line["others_at"]))):
        yield f"Runs {'also ' * named}ended or began at {_stations(unnamed)}."
    if line["caught_at"]:
        yield f"Inside the closure, runs ended at {_stations(line['caught_at'])}."


def _stations(joined: str) -> str:
    return listed(joined.split("|"))


def needs_of(plan: Row, needs: Sequence[Row]) -> Iterator[str]:
    for need in (need for need in needs if need["kind"] == "buses"):
        yield f"{need['number']:,} bus{'es' * (need['number'] > 1)} for {need['place']}, from {need['what']}."
    for kind, lead in (
        ("spare", "Units that the usual day leaves idle"),
        ("yard", "Trains that are formed anew at a yard"),
        ("short", "The fleet falls short, so these trains lose trips"),
    ):
        by_place: dict[str, list[str]] = {}
        for need in (need for need in needs if need["kind"] == kind):
            by_place.setdefault(need["place"], []).append(f"{need['number']:,} \N{MULTIPLICATION SIGN} {need['what']}")
        if by_place:
            yield f"{lead}: {'; '.join(f'{listed(units)} at {place}' for place, units in by_place.items())}."
    if not needs:
        yield "It needs no bus and no further unit."
    if plan["off_balances"]:
        yield f"At night, the yards are {counted(plan['off_balances'], 'unit')} over or short in all."


def other_trains(plan: Row, lines: Sequence[Row]) -> str:
    """Those that did not meet the closure, and were hit all the same."""
    more = {
        words: plan[figure] - sum(line[own] for line in lines)
        for figure, own, words in (
            ("trains_cancelled", "cancelled", "cancelled"),
            ("trains_curtailed", "cut_short", "cut short"),
        )
    }
    told = [f"{counted(count, 'train')} {were(count)} {words}" for words, count in more.items() if count > 0]
    return f"Besides these, {listed(told)} elsewhere or later in the day." if told else ""


def when_to_turn(plan: Row, lengths: Sequence[Row], one_track: bool) -> str:
    holding = "sending them all through" if one_track else "holding them all"
    if not lengths:
        return "No train meets a closure from that time, so there is nothing to choose."
    if (minutes := plan["break_even_minutes"]) is None:
        longest = counted(lengths[-1]["minutes"], "minute")
        return f"Turning every train does not beat {holding}, even if {longest} are announced."
    told = f"Turning every train beats {holding} from an announced {counted(minutes, 'minute')}"
    shorter = [length["minutes"] for length in lengths if length["minutes"] < minutes]
    return (
        f"{told}. At {counted(max(shorter), 'minute')} it does not."
        if shorter
        else f"{told}, the shortest that was weighed."
    )


def against_control(plan: Row, unit: CostUnit) -> str:
    cost, free = plan["extra_cost"], plan["free_extra_cost"]
    told = f"Under this plan, the extra cost of the day is {unit.text(cost)}."
    if abs(cost - free) <= max(CLOSE * abs(free), 0.5):
        return f"{told} The free controller, which decides train by train, comes to the same."
    by = percent(abs(cost / free - 1)) if free > 0 else unit.text(abs(cost - free))
    more = "more" if cost > free else "less"
    return (
        f"{told} That is {by} {more} than the {unit.text(free)} of the free controller, which decides train by train."
    )
