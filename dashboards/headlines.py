"""The overview's sentences: what a manager reads first."""

from urllib.parse import urlencode

from dashboards.elements import Card, Notice, Pointer, Tone
from dashboards.results import Results
from models.flows.calibration.source import DELAY_LABELS
from models.schema.possessions import PossessionPlan
from models.verdict import Estimate, Verdict
from models.verdict.attention import ATTENTION_TABLES, Topic, concerns, for_whom, heaviest_plan
from models.verdict.estimates import percent_figure
from models.wording import WARNING

_TONES: dict[str, Tone] = {"better": "good", "worse": "bad", "unclear": "warning"}
_TONE_OF_SIGN: dict[int, Tone] = {1: "good", 0: "neutral", -1: "bad"}
_VIEWS: dict[Topic, tuple[str, dict[str, str]]] = {
    "inputs": ("lineage", {}),
    "rules": ("timetable", {"show": "optimised"}),
    "platforms": ("platforms", {}),
    "punctuality": ("timetable", {"view": "punctuality"}),
    "delays": ("timetable", {"view": "delay_model"}),
    "acceptance": ("timetable", {"view": "acceptance"}),
    "seats": ("passengers", {"view": "seats"}),
    "works": ("possessions", {}),
    "trips": ("lineage", {"view": "trips"}),
}


def verdict_notice(verdict: Verdict, *further: str) -> Notice:
    """The headline, the gain in each weather and by the formula, and what else there is to say."""
    lines = [line.replace("`", "") for line in (*verdict.remarks, *further) if line]
    tone = _TONES.get(verdict.outcome, "neutral")
    if tone != "bad" and any(line.startswith(WARNING) for line in lines):
        tone = "warning"
    return Notice(tone, verdict.headline, lines, figures=gain_cards(verdict))


def plan_notice(results: Results) -> Notice:
    """Is the new plan better, and for whom?"""
    return verdict_notice(results.verdict, " ".join(for_whom(results.tables(*ATTENTION_TABLES))))


def gain_cards(verdict: Verdict) -> list[Card]:
    texts = verdict.gain_texts()
    if not texts["ordinary"]:
        return []
    has_weather = len(verdict.gain_percent) > 1
    titles = {
        weather: f"{weather.capitalize()} weather" if has_weather else DELAY_LABELS[verdict.delays]
        for weather in verdict.gain_percent
    }
    cards = [_gain_card(titles[weather], gain) for weather, gain in verdict.gain_percent.items()]
    return [*cards, Card("By the formula", texts["formula"], "small delays only")]


def _gain_card(title: str, gain: Estimate) -> Card:
    interval = f"95%: {gain.interval()}" if gain.interval() else "a single run"
    return Card(title, f"{percent_figure(gain.value)}%", interval, tone=_TONE_OF_SIGN[gain.sign])


def attention(results: Results) -> Notice:
    pointers = []
    for text, topic in concerns(results.tables(*ATTENTION_TABLES)):
        page, selections = _VIEWS[topic]
        if topic == "works" and (plan := heaviest_plan(results.table(PossessionPlan))):
            selections = {"plan": plan["plan"]}
        query = urlencode({"scenario": results.scenario} | selections)
        pointers.append(Pointer(text, f"{page}?{query}"))
    if pointers:
        return Notice("warning", "Needs attention", pointers=pointers)
    return Notice("neutral", "Nothing needs attention", ["Every rule is kept, every train placed."])
