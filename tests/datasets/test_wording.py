from collections import defaultdict

import pytest

from pipeline.datasets import DATASETS, vocabulary
from pipeline.datasets.wording import key

EACH_DATASET = pytest.mark.parametrize("dataset", DATASETS.values(), ids=DATASETS)


def shared(spellings):
    """The groups of names that have a spelling in common."""
    owners = defaultdict(set)
    for name, others in spellings.items():
        for spelling in (name, *others):
            owners[key(spelling)].add(name)
    assert "" not in owners
    return {tuple(sorted(names)) for names in owners.values() if len(names) > 1}


@EACH_DATASET
def test_a_header_means_one_column_unless_a_unit_or_the_user_must_choose(dataset):
    on_purpose = {("load_mva", "load_pu"), ("power_factor_100c_pct", "power_factor_25c_pct")}
    assert shared({column.name: column.synonyms for column in dataset.columns}) <= on_purpose


@EACH_DATASET
def test_a_word_means_one_value(dataset):
    assert [column.name for column in dataset.columns if shared(column.choices)] == []


def test_every_test_has_a_unit():
    assert list(vocabulary.TESTS) == list(vocabulary.TEST_UNITS)


def test_the_nineteen_failure_types_are_in_their_groups():
    table_1 = {  # Cordeiro, Prudente and Cristino (2008)
        "construction": "Sobrecarga mecânica; Falha de projeto; Envelhecimento; "
        "Aproximação do condutor em cruzamento; Falha de construção",
        "own_cause": "Curto-circuito fase-terra; Sobrecarga elétrica",
        "environment": "Descarga atmosférica; Vibração eólica; Poluição ambiental; Vendaval; "
        "Enchente; Vegetação",
        "maintenance": "Falha de manutenção; Ponto quente; Oxidação; Fadiga",
        "third_party": "Vandalismo; Interferência de terceiros",
    }
    ours = {key(word): group for group, words in vocabulary.CAUSES.items() for word in words}
    theirs = {key(word): group for group, words in table_1.items() for word in words.split("; ")}
    assert len(theirs) == 19 and theirs.items() <= ours.items()


def test_the_abbreviations_of_dias_name_the_techniques_in_order():
    table_4_1 = "EE_CE EE_FP EE_RT EE_RI EE_RE EE_BU EE_TCB AGD FQ CP GP DBDS IV_BU IV"
    for short, (name, words) in zip(table_4_1.split(), vocabulary.TECHNIQUES.items(), strict=True):
        assert key(short) in map(key, (name, *words))
