"""An online monitor's serious results, held against the laboratory's newest sample."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.visits import Level, Record, Result, Sign
from pipeline.methods.verdict.work import TREATMENT
from pipeline.words import Message, say, sentences


def held_against_samples(
    results: Sequence[Result], samples: Sequence[Record], fleet: Fleet
) -> Iterator[Result]:
    """Say which results are a monitor's, and mark those that a sample of the same oil denies.

    `results` are in order of time, and those with a `part` belong to a monitor's history.
    """
    newest = {
        (sample.transformer, gas): sample
        for sample in sorted(samples, key=lambda one: (one.day, sum(one.figures.values())))
        for gas in sample.figures.keys() - sample.doubts.keys() - sample.repeats.keys()
    }
    of_samples = {(sample.transformer, sample.at) for sample in samples}
    read_then: dict[tuple[str, str], float] = defaultdict(float)
    for result in results:
        record, gas = result.record, result.quantity
        sample, ppm = newest.get((record.transformer, gas)), record.figures[gas]
        if sample and record.day <= sample.day:
            read_then[result.part, gas] = ppm
        is_monitors = result.part and (record.transformer, record.at) not in of_samples
        if not (is_monitors and result.level >= Level.SERIOUS):
            yield result
            continue
        share, denial = fleet.rules.limits.fall_share, None
        # A sample says nothing of gas that came after it, or that a treatment took before it.
        if sample and sample.figures[gas] < share * ppm:
            treatments = fleet.work.named(record.transformer, TREATMENT)
            is_treated = any(record.day <= work.day <= sample.day for work in treatments)
            if read_then[result.part, gas] >= share * ppm and not is_treated:
                denial = say("gas.denied", ppm=sample.figures[gas], day=sample.day)
        yield result._replace(
            signs=result.signs | {Sign.DENIED} if denial else result.signs,
            remark=partial(_remark, denial, result.remark),
        )


def _remark(denial: Message | None, remark: Callable[[], Message] | None) -> Message:
    return sentences(say("gas.monitor"), denial, remark() if remark else None)
