import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from benchmarks.accuracy import bpa
from benchmarks.accuracy.grid import chesf_spells, log_density
from pipeline.methods.risk.lines.fit import MONTHS
from pipeline.methods.risk.lines.forecast import fit_forecast
from pipeline.methods.risk.lines.models import score_lines
from pipeline.methods.risk.lines.published import fit_published
from tests.support import PUBLISHED, real_file


@pytest.fixture(scope="module")
def chesf():
    return chesf_spells()


@pytest.fixture(scope="module")
def lines():
    return pd.read_csv(PUBLISHED / "chesf_lines.csv").assign(
        provenance="published", retired_on=pd.NaT
    )


def estimates(model):
    return {term: value for term, (value, _) in model.fit.terms.items()}


def bare(spells):
    return spells.drop(columns=["voltage_kv", "length_km"]).assign(record="r")


def test_the_published_fit_is_the_papers(chesf):
    model = fit_published(chesf)
    printed = {
        "intercept": (5.475641, 0.373021),
        "voltage_kv": (0.010621, 0.001514),
        "length_km": (-0.008360, 0.001895),
        "environment": (-0.993833, 0.438828),
        "third_party": (-0.880710, 0.351189),
    }
    assert list(model.fit.terms) == list(printed)
    assert np.allclose(list(model.fit.terms.values()), list(printed.values()), rtol=0, atol=1e-4)
    assert model.fit.statistics == pytest.approx(
        {"deviance": 40.194, "null_deviance": 45.145, "dispersion": 0.086315}, rel=1e-4
    )


def test_the_diagnostics_show_what_figures_8_and_10_do(chesf):
    found = fit_published(chesf).diagnostics
    assert found["anscombe_residual"].abs().max() < 2
    assert found["leverage"].sum() == pytest.approx(5)
    assert (found["leverage"] > 2 * found["leverage"].mean()).sum() == 56
    assert found.loc[found["cooks_distance"].idxmax(), "line_id"] == "STD-NTD-R1"


def test_reliabilities_are_table_2_and_the_hazard_is_their_slope(chesf, lines):
    model = fit_published(chesf)
    table = pd.read_csv(PUBLISHED / "chesf_reliability.csv")
    both = table.merge(pd.concat(model.reliability(lines)), on=["line_id", "cause", "months"])
    assert len(both) == 45
    assert np.allclose(both["reliability_x"], both["reliability_y"], rtol=0, atol=1e-4)

    row = both.query("line_id == 'PAF-CCD-U1'")
    log_days = stats.gamma(1 / 0.086315, scale=0.086315 * (5.475641 + 2.44283 - 1.12191))
    days = 30.0 * MONTHS
    slope = (log_days.logsf(np.log(days - 0.01)) - log_days.logsf(np.log(days + 0.01))) / 0.02
    assert np.allclose(row["hazard"], slope, rtol=1e-3)


def test_failures_of_unknown_cause_are_left_out_until_too_few_remain(chesf):
    some = fit_published(chesf.assign(cause=chesf["cause"].mask(chesf.index < 16, "unknown")))
    assert (some.fit.records, some.fit.notes) == (300, ["Failures of unknown cause left out: 16."])

    none = fit_published(chesf.assign(cause="unknown"))
    assert (none.fit.status, none.fit.records, none.causes) == ("fallback", 316, ["all"])


def test_a_cause_never_seen_gets_no_reliability(chesf):
    model = fit_published(chesf[chesf["cause"].isin(["environment", "third_party"])])
    assert model.causes == ["environment", "third_party"]
    assert "third_party" not in model.fit.terms


def test_records_that_settle_on_no_fit_give_the_fallbacks(chesf):
    identical = chesf.assign(days=100.0)
    assert fit_published(identical).fit.notes == ["The fit did not converge."]
    model = fit_forecast(chesf.assign(days=0.0), 0.5)
    assert (model.fit.status, model.fit.notes[0]) == ("fallback", "The fit did not converge.")


def test_the_forecast_beats_the_plain_weibull_on_lines_it_has_not_seen(chesf):
    scores = []
    for _, own in chesf.groupby("line_id"):
        model = fit_forecast(chesf.drop(own.index), 0.5)
        scores += [log_density(model, own.loc[[row]], own.drop(row)) for row in own.index]
    assert np.mean(scores) > -7.458


@pytest.mark.parametrize("split", bpa.SPLITS[:4])
def test_on_bpas_log_it_beats_one_rate_and_ranks_as_well_as_length(split):
    found = bpa.trial(*bpa.read(real_file("bpa_lines_1999.csv")), *split)
    assert found["brier"] < found["one_rate_brier"]
    assert found["auc"] > found["length_auc"] - 0.03


@pytest.mark.parametrize("repeats", [0, 4])
def test_the_forecast_recovers_a_simulated_fleet_whether_or_not_trips_come_in_bursts(repeats):
    random = np.random.default_rng(0)
    rows = []
    for line in range(600):
        voltage, length = random.choice([69, 230, 500]), random.uniform(5, 300)
        between = np.exp(7 + 0.5 * np.log(voltage) - 0.8 * np.log(length + 10))
        failures = random.uniform(0, 3000, random.poisson(3000 / between * random.gamma(2.5, 0.4)))
        trips = np.sort(np.add.outer(failures, np.arange(repeats + 1) / 24), axis=None)
        days = np.diff([0, *trips[trips < 3000], 3000])
        rows += [(line, voltage, length, one, n < len(days)) for n, one in enumerate(days, 1)]
    spells = pd.DataFrame(rows, columns=["line_id", "voltage_kv", "length_km", "days", "failed"])
    truth = [7, 0.5, -0.8, 0.4]
    found, errors = np.array(list(fit_forecast(spells, 0.5).fit.terms.values())[:4]).T
    assert (np.abs(found - truth) < 3 * errors).all()
    assert (errors < 0.2 * np.abs(truth)).all()


def test_the_outlook_is_the_integral_over_the_lines_own_rate(chesf):
    model = fit_forecast(chesf, 0.5)
    fitted = estimates(model)
    line = pd.DataFrame({"line_id": ["x"], "voltage_kv": 230, "length_km": 100})
    history = pd.DataFrame({"line_id": "x", "days": [40, 2, 300, 200], "failed": [1, 1, 1, 0]})
    between = np.exp(fitted["intercept"]) * 230 ** fitted["log_voltage_kv"]
    between *= 110 ** fitted["log_length_km"]
    variance = fitted["frailty_variance"]

    def chance_of_two_failures_in(days):
        def given(z):
            prior = stats.gamma.pdf(z, 1 / variance, scale=variance)
            return prior * (z / between) ** 2 * np.exp(-z * days / between)

        return integrate.fixed_quad(given, 0, 15, n=80)[0]

    # The second trip is in the week after the first. Both weeks are left out of the 542 days.
    expected = chance_of_two_failures_in(528 + 365) / chance_of_two_failures_in(528)
    found = np.exp(-model.outlook(line, history).cumulative_hazard(np.array([365.0]))).item()
    assert found == pytest.approx(expected, rel=1e-5)


def test_synthetic_records_stay_out_of_the_fits_but_count_for_their_own_line(chesf, lines):
    made_up = pd.DataFrame(
        {"line_id": ["bad", "new"], "voltage_kv": 69, "length_km": 50, "provenance": "synthetic"}
    )
    records = bare(chesf[:30]).assign(line_id="bad", days=20.0, cause="environment")
    alone = score_lines(lines, bare(chesf), 0.5)
    mixed = score_lines(pd.concat([lines, made_up]), pd.concat([bare(chesf), records]), 0.5)
    pd.testing.assert_frame_equal(mixed.terms, alone.terms)
    bad, new = mixed.forecast.set_index("line_id").loc[["bad", "new"]].itertuples()
    assert bad.cumulative_hazard_1y > 3 * new.cumulative_hazard_1y
    assert bad.environment_share == pytest.approx((30 + 5 * 35 / 316) / 35)
    assert new.environment_share == pytest.approx(35 / 316)


def test_one_known_cause_is_no_certainty(chesf, lines):
    record = bare(chesf[:1]).assign(cause="environment")
    shares = score_lines(lines, record, 0.5).forecast.set_index("line_id")["environment_share"]
    own = record["line_id"].item()
    assert shares[own] == pytest.approx((1 + 1.8) / 6)
    np.testing.assert_allclose(shares.drop(own), 1.8 / 5)


def test_a_line_beyond_the_records_is_scored_at_their_edge_and_a_blank_one_at_their_mean(
    chesf, lines
):
    odd = pd.DataFrame(
        {
            "line_id": ["far", "edge", "blank", "mean"],
            "voltage_kv": [800, 500, None, stats.gmean(lines["voltage_kv"])],
            "length_km": [2400, 316, None, stats.gmean(lines["length_km"] + 10) - 10],
        }
    )
    far, edge, blank, mean = fit_forecast(chesf, 0.5).outlook(odd, chesf).typical_days_between
    assert (far, blank) == pytest.approx((edge, mean))
