import factornb as fn
from factornb import studies


def test_the_stored_scores_of_recommend_can_be_recomputed():
    kind = "lagged loadings"
    again = studies.recommend_study(kinds=[kind], n_jobs=1)
    saved = fn.stored("recommend").query("kind == @kind")
    for column in ("estimator", "panels", "right"):
        assert again[column].tolist() == saved[column].tolist()
