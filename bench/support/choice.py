"""What the pilot of `precision` chooses for a campaign, and the cost of running one."""

import re
import resource
from dataclasses import dataclass, replace
from pathlib import Path

from support.running import HEATSWEEP, Words, execute, result_in


@dataclass(frozen=True)
class Choice:
    paths: int  # of a task
    key: str  # of `reference`
    value: float
    out_of_reach: tuple[str, ...]  # the rules that the pilot warns of

    def settings(self) -> list[str]:
        return [f"paths={self.paths}", f"reference.{self.key}={self.value!r}"]

    def reference(self) -> str:
        return f"{self.key} = {self.value:.3g}"

    def finer(self, factor: int) -> "Choice":
        return replace(self, value=self.value * (factor if self.key == "refine" else 1 / factor))

    def refine(self, dt: float) -> int:
        return round(self.value if self.key == "refine" else dt / self.value)


def _campaign_words(text: str, folder: Path, settings: tuple[str, ...]) -> Words:
    source = folder / "campaign.cfg"
    source.write_text(text)
    return [source, *(word for setting in settings for word in ("--set", setting))]


def choice_for(text: str, folder: Path, *settings: str) -> Choice:
    words = _campaign_words(text, folder, settings)
    done = execute([HEATSWEEP, "plan", *words, "--format", "config"])
    paths = re.findall(r"(?m)^paths = (\d+);", done.stdout)[0]
    key, value = re.findall(r"reference = {\s*(\w+) = (.*);", done.stdout)[0]
    warned = " ".join(re.findall(r"out of reach for (.*?) (?:at some|in the)", done.stderr))
    return Choice(int(paths), key, float(value), tuple(sorted(set(re.findall(r"\w+", warned)))))


def cpu_seconds(words: Words, folder: Path | None = None) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    execute(words, folder)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run_campaign(text: str, folder: Path, *settings: str) -> float:
    """Seconds of CPU, the pilot's included, from nothing to the file at result_in(folder)."""
    words = _campaign_words(text, folder, settings)
    return cpu_seconds([HEATSWEEP, "run", *words, "-o", result_in(folder), "--force", "--quiet"])
