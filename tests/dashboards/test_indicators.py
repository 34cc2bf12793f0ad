from dashboards.indicators import PUNCTUALITY, TRAIN_SETS


def test_a_card_knows_which_way_is_better():
    assert (TRAIN_SETS.card(80, 82).tone, TRAIN_SETS.card(83, 82).tone) == ("good", "bad")
    assert (PUNCTUALITY.card(0.95, 0.9).tone, PUNCTUALITY.card(0.8, 0.9).tone) == ("good", "bad")
    assert TRAIN_SETS.card(82.01, 82).change == "same as published"


def test_a_change_that_may_be_chance_is_not_called_better():
    card = PUNCTUALITY.card(0.95, 0.9, is_certain=False)
    assert (card.tone, card.change) == ("neutral", "published: 90.0%")
