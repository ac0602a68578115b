"""One epoch of annealing or tabu search."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..problem.day import Day
from .chain import Chain, Epoch, Improvement
from .chance import seeded
from .construct import construct
from .draft import *
from .evaluation.pooled import spread_over_doors
from .evaluation.price import harvest, refresh
from .walk import walk
from .workspace import *

P = dict(
    pooled=0.4, exact=0.1, exact_below=20, heat=1., cycle=5000., first=0.0,
    reach=1.5, x1=1., x2=1.5, x3=1., x4=1., x5=0., x6=0., margin=1e9, adapt=0.,
    tenure=5., wear=0.1, cand0=8., cand1=100.,
    # exact
    e_hot=.2, e_cold=.003, e_warm=.02, e_soft=.02, e_in=.3, e_flow=.25, e_over=.1, e_aim=.25,
    e_reloc=.2, e_swap=.2, e_tails=.06, e_pair=.03, e_route=.06, e_trucks=.05, e_hold=0., e_visit=.08, e_merge=.08, e_line=.08, e_units=.16,
    # pooled
    o_hot=.15, o_cold=.02, o_press0=.5, o_press1=.5, o_depth=.3, o_short=.3, o_unit=1.5, o_early=1., o_overlap=.5, o_floor=1., o_lane=1., o_aim=0., o_growth=0., o_decay=1.,
    o_reloc=.2, o_swap=.15, o_tails=0., o_pair=0., o_route=.03, o_trucks=.05, o_hold=0., o_visit=.2, o_merge=.15, o_line=.12, o_units=.1,
    # packed
    k_hot=.1, k_cold=.005, k_press0=.5, k_press1=.1, k_depth=.1, k_short=.7, k_unit=1., k_early=1., k_overlap=1., k_floor=2., k_lane=0., k_aim=.2, k_growth=.1, k_decay=.95,
    k_reloc=.15, k_swap=.3, k_tails=.08, k_pair=.05, k_route=.03, k_trucks=.05, k_hold=.03, k_visit=.05, k_merge=.06, k_line=.1, k_units=.1,
    tend=16.,
)
NAMES = "reloc swap tails pair route trucks hold visit merge line units".split()
LOG = False


@dataclass
class State:
    draft: Any
    random: Any
    begin: float
    end: float
    view: int
    target: int
    weights: Any


def between(a, b, x):
    return a * (b / a) ** x


def run_epoch(day: Day, chain: Chain, epoch: Epoch) -> Chain:
    p = P | dict(chain.parameters)
    s = make_workspace(day)
    now, dial = s.now, s.dial
    now["bound"], now["evaluations"] = epoch.bound, chain.evaluations
    if chain.best:
        now["best_makespan"] = chain.best.makespan
    best = now["best_makespan"]
    for k in "reach x1 x2 x3 x4 x5 x6 tenure".split():
        dial[k] = p[k]
    dial["margin"] = p["margin"] * s.visit_length
    total = epoch.moves / max(1e-9, epoch.end - epoch.begin)
    small = s.truck_count < p["exact_below"]
    st = chain.state and replace(chain.state)
    improvements = []
    doors = s.door_count / 2

    def stage(x):
        if small:
            return EXACT, x
        a, b = p["pooled"] * (s.dock_count > 1), 1 - p["exact"] * (s.truck_count < 200)
        return (POOLED, x / a) if x < a else (PACKED, (x - a) / (b - a)) if x < b else (EXACT, (x - b) / (1 - b))

    def restart(progress):
        construct(s, day, np.random.default_rng(s.random))
        now["target"] = now["makespan"]
        cycles = max(1, int((1 - progress) * total / (p["cycle"] * s.truck_count**2)))
        return State(None, None, progress, progress + (1 - progress) / cycles, -1, 0, None)

    def turn_dials(view, x):
        c = "oke"[view] + "_"
        if view == EXACT:
            unit = s.visit_length / doors
            scale = unit
            dial["temperature"] = unit * between(p["e_hot"] if small else p["e_warm"], p["e_cold"], x)
            fade = min(1, 1.05 - x**4)
            dial["softness"], dial["inbound_weight"] = p["e_soft"] * max(fade, 0.15), p["e_in"]
            dial["flow_weight"], dial["overflow_weight"] = p["e_flow"] * 2 * fade, p["e_over"] * unit * 25 / s.truckload
        else:
            dial["temperature"] = s.visit_length * between(p[c + "hot"], p[c + "cold"], x)
            dial["pressure"] = between(doors * p[c + "press0"], max(1.2, doors * p[c + "press1"]), x)
            for k in "depth short early overlap".split():
                dial[k + "_weight"] = p[c + k]
            dial["unit_weight"], dial["floor_weight"] = p[c + "unit"] / s.truckload, p[c + "floor"] / s.truckload
            dial["lane_weight"] = p[c + "lane"] / s.visit_length
        dial["temperature"] *= p["heat"]
        dial["aim"] = p[c + "aim"]
        if chain.algorithm == "tabu":
            dial["candidates"] = between(p["cand0"], p["cand1"], x)
            dial["wear"] = p["wear"] * dial["temperature"]
        shares = np.array([p[c + k] for k in NAMES])
        if s.dock_count == 1:
            shares[[4, 5, 7, 8, 9, 10]] = 0
        if p["adapt"]:
            rate = (s.kind["gained"] + 1e-9) / (s.kind["tried"] + 1)
            shares *= np.clip(rate / (rate @ shares / shares.sum()), 0.1, 10) ** p["adapt"]
            if not LOG:
                s.kind["gained"] *= 0.9
                s.kind["tried"] *= 0.9
        s.kind["share"] = np.cumsum(shares) / np.cumsum(shares)[-1]

    def set_target(target):
        ids = s.order["visit"][: now["visits"]]
        if now["stage"] == POOLED:
            s.visit["turn"][ids] += (target - now["target"]) * s.visit["side"][ids]
        now["target"] = target
        return refresh(s) + dial["pressure"] * target

    def retarget():
        now["floor_scale"] = min(1.0, FLOOR_PROBES / now["target"])
        now["lane_spacing"] = max(1, now["target"] // LANE_PROBES)
        here = int(now["target"])
        cost = refresh(s) + dial["pressure"] * here
        ids = s.order["visit"][: now["visits"]].copy()
        turns, start = s.visit["turn"][ids], here

        def at(target):
            s.visit["turn"][ids] = turns + (target - start) * s.visit["side"][ids]
            now["target"] = target
            return refresh(s) + dial["pressure"] * target

        for sign in (-1, 1):
            step = sign * max(1, int(s.visit_length / 50))
            while here + step > 0 and (trial := at(here + step)) < cost:
                here, cost, step = here + step, trial, 2 * step
            if here != start:
                break
        at(here)

    def tend(view):
        if view != EXACT:
            c = "oke"[view] + "_"
            refresh(s)
            for table, field in ((s.queue, "shortage"), (s.truck, "overlap"), (s.door, "early")):
                table["weight"] = 1 + (table["weight"] - 1) * p[c + "decay"] + p[c + "growth"] * (table[field] > 0)
            harvest(s)
            retarget()
        else:
            refresh(s)
        now["least_cost"] = now["cost"]
        s.memory["uses"] //= 2

    if st is None:
        s.random[:] = seeded(chain.seed, chain.island)
        st = restart(epoch.begin)
    else:
        s.random[:] = st.random
        load_draft(s, st.draft)
        now["target"], now["stage"] = st.target, st.view
    began, first, next_tend, next_log = time.monotonic(), chain.evaluations, 0, 0
    while now["best_makespan"] > epoch.bound and epoch.moves:
        done = (time.monotonic() - began) / epoch.seconds if epoch.seconds else (now["evaluations"] - first) / epoch.moves
        if done >= 1:
            break
        progress = epoch.begin + done * (epoch.end - epoch.begin)
        if progress >= st.end:
            st = restart(progress)
        view, x = stage((progress - st.begin) / (st.end - st.begin))
        if view != st.view:
            if st.view == POOLED:
                spread_over_doors(s)
            now["stage"] = st.view = view
            now["floor_scale"] = min(1.0, FLOOR_PROBES / now["target"])
            now["lane_spacing"] = max(1, now["target"] // LANE_PROBES)
            s.queue["weight"] = s.truck["weight"] = s.door["weight"] = 1
            s.kind["gained"] = s.kind["tried"] = 0
            next_tend = 0
        if now["evaluations"] >= next_tend:
            now["floor_scale"] = now["floor_scale"] or min(1.0, FLOOR_PROBES / now["target"])
            turn_dials(view, x)
            tend(view)
            next_tend = now["evaluations"] + max(4096, int(p["tend"] * now["visits"]))
            if LOG and progress >= next_log:
                next_log += 0.04
                ids = s.order["visit"][: now["visits"]]
                print(f"{progress:.2f} {time.monotonic()-began:5.1f}s v{view} T{now['target']} ms{now['makespan']} ov{now['overflow']} best{now['best_makespan']%100000} vis{(s.visit['side'][ids]==0).sum()}+{s.visit['side'][ids].sum()} holds{(s.visit['hold'][ids]>0).sum()} short{s.queue['shortage'].sum():.0f} ovl{s.truck['overlap'].sum():.0f} early{s.door['early'].sum()} fl{s.dock['overflow'].sum()/s.truckload:.0f} lane{s.lane['excess'].sum()*now['lane_spacing']*dial['lane_weight']:.0f}", np.round(1000*s.kind["gained"]/(s.kind["tried"]+1)/dial["temperature"]).astype(int))
                s.kind["gained"] = s.kind["tried"] = 0
        moves = min(max(1, min(4096, epoch.moves // 8)), next_tend - now["evaluations"])
        walk(s, int(moves if epoch.seconds else min(moves, first + epoch.moves - now["evaluations"])))
        if now["best_makespan"] < (improvements[-1].makespan if improvements else best):
            improvements.append(Improvement(int(now["evaluations"]), int(now["best_makespan"])))
    harvest(s)
    if now["best_makespan"] < (improvements[-1].makespan if improvements else best):
        improvements.append(Improvement(int(now["evaluations"]), int(now["best_makespan"])))
    st.draft, st.random, st.target = save_draft(s), s.random.copy(), int(now["target"])
    plan = best_plan(s) if now["best_makespan"] < best else chain.best
    return replace(chain, best=plan, state=st, evaluations=int(now["evaluations"]), improvements=tuple(improvements), least_overflow=None if plan else int(now["least_overflow"]))
