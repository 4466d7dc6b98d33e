"""Release 0.2 knew an alert by its English sentence. Its alerts stay the same alerts."""

from pipeline.resources import sql

GAS = "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm\n"
ALERTS = "SELECT alert_id, kind, dismissed_at IS NOT NULL, ended_at FROM raw.alert ORDER BY 1"
# What 0.2 hashed, in the order in which the files below raise their alerts.
SUBJECTS = [
    "swapped_columns  acetylene and ethane appear swapped",
    "wrong_scale T1 every gas fell more than a hundredfold with no oil treatment on record, "
    "as if in percent",
    "held_column  acetylene came blank, which would erase 3 values, so they were kept",
]


def gas(day, values, transformers=("T1", "T2", "T3")):
    return GAS + "".join(f"{name},{day},{values}\n" for name in transformers)


def test_dismissed_and_open_alerts_outlast_the_migration_and_a_replay(workspace):
    workspace.load("transformers", "transformer_id\nT1\nT2\nT3\nT4\n")
    workspace.load("chromatography", gas("2019-01-01", "1,1,1,1,1", ["T4"]))
    workspace.load("chromatography", gas("2019-01-01", "800,200,7,300,400"), name="lab.csv")
    workspace.load("chromatography", gas("2020-01-01", "800,200,7,300,400"))
    workspace.load("chromatography", gas("2021-01-01", "800,200,400,300,7"))
    workspace.load("chromatography", gas("2022-01-01", "2,1,0.01,1,0.01", ["T1"]))
    workspace.load("chromatography", gas("2019-01-01", "801,200,,300,400"), name="lab.csv")
    workspace.cli("alerts", "dismiss", 3)
    with workspace.warehouse.transaction() as transaction:
        for number, subject in enumerate(SUBJECTS, 1):
            transaction.execute(
                "UPDATE raw.alert SET subject = md5(%(subject)s), reason_message = NULL "
                "WHERE alert_id = %(number)s",
                subject=subject,
                number=number,
            )
        transaction.execute(sql("migrations/0003/21_alert_identity"))

    workspace.cli("batches", "rollback", 2)  # Every later batch is judged again.

    assert workspace.rows(ALERTS) == [
        (1, "swapped_columns", False, None),
        (2, "wrong_scale", False, None),
        (3, "held_column", True, None),
    ]


def test_an_alert_keeps_its_number_while_its_records_are_corrected(workspace):
    workspace.load("transformers", "transformer_id\nT1\n")
    oil = "transformer_id,sampled_at,furfural_ppm\n"
    workspace.load("oil_tests", oil + "T1,2020-01-01,90\nT1,2021-01-01,95\n")
    workspace.load("oil_tests", oil + "T1,2020-01-01,0.09\n")
    assert workspace.rows(ALERTS) == [(1, "implausible_value", False, None)]


def test_zeros_that_were_loaded_with_no_alert_are_doubted_by_the_migration(workspace):
    workspace.load("transformers", "transformer_id\nT1\n")
    zeros = GAS.replace("\n", ",co2_ppm\n") + "T1,2024-01-01,0,0,0,0,0,0\n"
    workspace.load("chromatography", zeros)
    with workspace.warehouse.transaction() as transaction:
        transaction.execute("DELETE FROM raw.doubted_record; DELETE FROM raw.alert")
        migration = sql("migrations/0003/30_evidence")
        transaction.execute(migration[migration.index("WITH empty") :])

    workspace.cli("run", "--as-of", "2024-02-01", "--no-report")

    assert workspace.rows("SELECT kind, asset_id FROM mart.data_alert") == [
        ("implausible_value", "T1")
    ]
    assert workspace.rows("SELECT verdict FROM mart.verdict") == [("resample",)]
