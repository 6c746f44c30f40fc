"""A study's main measures, each by the model that suits it."""

from collections.abc import Iterator
from math import prod
from typing import Final

from railsim.analysis.report.parts import Block, Cell, Finding, Points, ReportTable, Section
from railsim.analysis.risk.wording import counted, digits, listed
from railsim.analysis.scoring.results import Measure
from railsim.analysis.statistics.contrasts import holm
from railsim.analysis.statistics.fit import NoFitError
from railsim.analysis.statistics.models import ORDER, Effect, Model, fit_model, scale_of
from railsim.analysis.statistics.observations import Observations

_MOST_FINDINGS: Final = 4
_MOST_NAMED: Final = 8
_METHOD: Final = (
    "Each main measure has a model of the factors, their interactions and the place in the order. "
    "Amounts have a linear mixed model with an intercept for each participant, tested with "
    "Satterthwaite's degrees of freedom. Counts are rates per hour in a Poisson model, and shares "
    "have a logistic one. Both are estimating equations, with errors fit for few participants."
)
_NO_ORDER: Final = (
    "The order of the conditions cannot be told from the conditions themselves in these sessions, "
    "so practice and tiredness are part of every difference."
)


def main_models(observations: Observations) -> tuple[dict[Measure, Model], list[str]]:
    """Those that could be fitted, and why the others could not."""
    models, refusals = dict[Measure, Model](), list[str]()
    for each in (each for each in observations.measures if each.leading):
        values = observations.of(each.name)
        try:
            if len({value for cell in values for value in cell.values}) == 1:
                raise NoFitError(f"it was always {digits(values[0].values[0])}")
            models[each] = fit_model(scale_of(each), values, observations.factors)
        except NoFitError as error:
            refusals.append(f"{each.label} has no model: {error}.")
    return models, refusals


def models_section(observations: Observations) -> Section:
    models, refusals = main_models(observations)
    study, known = observations.study, {each.name for each in observations.measures}
    lacking = [name for name in (study.analysis.measures if study else []) if name not in known]
    refusals += [f"{name} has no model: no session gave a value." for name in lacking]
    tests = [(each, effect) for each, model in models.items() for effect in model.effects]
    adjusted = holm([None if effect.term == ORDER else effect.p for _, effect in tests])
    findings = [*_findings(tests, adjusted), *_cautions(observations, models, len(refusals))]
    blocks: list[Block] = [_METHOD, *_tables(models, tests, adjusted)]
    return Section("Models", findings, [*blocks, Points(refusals)] if refusals else blocks)


def _findings(tests: list[tuple[Measure, Effect]], adjusted: list[float | None]) -> list[Finding]:
    tested = [(p, *test) for test, p in zip(tests, adjusted, strict=True) if p is not None]
    held = sorted((each for each in tested if each[0] < 0.05), key=lambda each: each[0])
    text = f"Of {counted(len(tested), 'effect')} in the models, {len(held) or 'none'} held"
    return [Finding(f"{text} after Holm's correction.")] * bool(tested) + [
        Finding(
            f"{each.label} depended on {effect.term}: F({effect.test.numerator_df}, "
            f"{effect.test.denominator_df:.3g}) = {digits(effect.test.f)}, Holm's p = {digits(p)}."
        )
        for p, each, effect in held[:_MOST_FINDINGS]
    ]


def _cautions(
    observations: Observations, models: dict[Measure, Model], refused: int
) -> Iterator[Finding]:
    factors = observations.factors.values()
    due = prod(len(factor.levels) for factor in factors if not factor.between)
    short = [f"{who} ({len(done)})" for who, done in observations.done.items() if len(done) < due]
    if short:
        names = listed(short[:_MOST_NAMED] + ["others"] * (len(short) > _MOST_NAMED))
        yield Finding(
            f"{counted(len(short), 'participant')} did not finish all {due} conditions: {names}. "
            "The models use what they did; a paired difference needs both of its conditions.",
            caution=True,
        )
    if due > 1 and not all(model.has_order for model in models.values()):
        yield Finding(_NO_ORDER, caution=True)
    if refused:
        yield Finding(f"No model could be fitted to {counted(refused, 'main measure')}.", True)


def _tables(
    models: dict[Measure, Model], tests: list[tuple[Measure, Effect]], adjusted: list[float | None]
) -> Iterator[ReportTable]:
    if not models:
        return
    rows: list[list[Cell]] = [
        [each.heading, effect.term, models[each].participants, *effect.test, effect.p, p]
        for (each, effect), p in zip(tests, adjusted, strict=True)
    ]
    header = ["Measure", "Effect", "Participants", "F", "df", "Error df", "p", "Holm's p"]
    caption = "The test of each effect. Holm's p allows for all of them but those of the order."
    yield ReportTable("model-tests", caption, header, rows, 60)
    rows = [
        [each.heading, f"{second} against {first}", model.scale, *estimate[1:]]
        for each, model in models.items()
        for _, first, second, estimate in model.contrasts
    ]
    header = ["Measure", "Levels", "As a", "Estimate", "Low", "High", "p"]
    caption = (
        "The size of each effect with its 95% interval, averaged over the other factors and the "
        "order. A ratio of 1 is no effect."
    )
    yield ReportTable("model-estimates", caption, header, rows, 60)
