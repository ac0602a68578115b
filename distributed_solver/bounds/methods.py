"""Which methods are worth trying on a day, and in what order they answer a task. Each is loaded when it is used."""

import math
from collections.abc import Callable, Iterator

from ..problem.encoding import Encoding
from ..problem.features import features
from .causes import infeasibility
from .counting.suppliers import suppliers_a_truck
from .limits import FEATURES, MOST_SPLIT_OPTIONS, compact_constraints, refusal, split_options
from .paper_day import is_paper_day_in_effect, without_restrictions
from .proof import Budget, Formulation, Proof, Task
from .trucks import Trucks
from .tuning import (
    MANY_SUPPLIERS,
    PROMISING_MILP_CONSTRAINTS,
    PROMISING_PAPER_TRUCKS,
    PROMISING_SPLIT_OPTIONS,
    PROMISING_TREE_CONSTRAINTS,
    RELAXATION_SHARE,
)

# A method goes on from a proof and yields better ones. The list holds the costs of known schedules. It may grow at any
# time, and a method adds to it what it finds.
Method = Callable[[Task, list[int], Proof], Iterator[Proof]]


def worth_trying(encoding: Encoding, lower_bound: int) -> Formulation | None:
    """What has a real chance to lift the counting bound: the tree or the MILP on small days, and prices on others."""
    trucks = Trucks(encoding.day)
    if not trucks.count or refusal(trucks, "relaxed", lower_bound):
        return None
    is_paper, size = is_paper_day_in_effect(encoding, lower_bound), compact_constraints(trucks)
    is_promising: dict[Formulation, bool] = {
        "tree": is_paper and size <= PROMISING_TREE_CONSTRAINTS,
        "compact": size <= (PROMISING_TREE_CONSTRAINTS if is_paper else PROMISING_MILP_CONSTRAINTS),
        "relaxed": _may_prices_beat_counting(trucks, is_paper=is_paper),
    }
    rules = features(encoding.instance)
    known = (method for method in is_promising if is_promising[method] and rules <= FEATURES[method])
    return next((method for method in known if not refusal(trucks, method, lower_bound)), None)


def _may_prices_beat_counting(trucks: Trucks, *, is_paper: bool) -> bool:
    if trucks.have_costs:
        return True
    if is_paper and trucks.count > PROMISING_PAPER_TRUCKS:
        return False
    if is_paper and trucks.most_visits.max() > 1:  # then only the prices for split loads do
        return split_options(trucks.day) <= PROMISING_SPLIT_OPTIONS
    return suppliers_a_truck(trucks) < MANY_SUPPLIERS


def proofs(task: Task, cutoffs: list[int]) -> Iterator[Proof]:
    """Ever better proofs, from each method in turn until one settles the day or the time is up."""
    proof = Proof(task.lower_bound)
    for method, share in _turns(task):
        if proof.infeasible or proof.lower_bound >= min(cutoffs, default=math.inf) or Budget(task).seconds_left() <= 0:
            return
        steps = method(task.part(share), cutoffs, proof)
        for proof in steps:
            yield proof


def _turns(task: Task) -> list[tuple[Method, float]]:
    """Each with its share of the time that is then left."""
    encoding, trucks = task.encoding, Trucks(task.encoding.day)
    if task.formulation == "paper" or infeasibility(encoding, trucks):
        return [(_milp, 1)]  # which names the least floor space to add
    if task.formulation == "tree":
        return [(_tree, 1), (_milp, 1)]
    is_paper = is_paper_day_in_effect(encoding, task.lower_bound)
    prices: list[Method] = [_prices]
    if without_restrictions(encoding) and split_options(encoding.day) <= MOST_SPLIT_OPTIONS:
        prices = [_split_loads] if is_paper else [_split_loads, _prices]
    if task.formulation == "relaxed":
        return [(method, 1 / (len(prices) - turn)) for turn, method in enumerate(prices)]
    if refusal(trucks, "relaxed", 0) or (is_paper and compact_constraints(trucks) <= PROMISING_MILP_CONSTRAINTS):
        return [(_milp, 1)]
    return [(prices[-1], RELAXATION_SHARE), (_milp, 1)]


def _milp(task: Task, cutoffs: list[int], proof: Proof) -> Iterator[Proof]:
    from .milp import MilpBound

    return MilpBound(task, cutoffs, proof).proofs()


def _tree(task: Task, cutoffs: list[int], proof: Proof) -> Iterator[Proof]:
    from .tree.search import tree_proofs

    return tree_proofs(_on_the_paper_day(task), cutoffs, proof)


def _prices(task: Task, cutoffs: list[int], proof: Proof) -> Iterator[Proof]:
    from .relaxed import Relaxation

    return Relaxation(task, cutoffs, proof).proofs()


def _split_loads(task: Task, cutoffs: list[int], proof: Proof) -> Iterator[Proof]:
    from .splits import split_proofs

    return split_proofs(_on_the_paper_day(task), cutoffs, proof)


def _on_the_paper_day(task: Task) -> Task:
    encoding = without_restrictions(task.encoding)
    assert encoding, "FEATURES lets no other day come here"
    return task._replace(encoding=encoding)
