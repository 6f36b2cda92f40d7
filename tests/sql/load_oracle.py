"""Gives a drawn workflow sizes, personal bounds and minimums. oracle.py says what they mean."""
import random

COLUMNS = "ALTER TABLE wsp_users ADD most; ALTER TABLE wsp_users ADD least;"
COLUMNS += "ALTER TABLE wsp_users ADD senior"
SIZES = [[1], [1], [8], [1, 2], [1, 2, 3], [0, 1], [0.5, 1, 1.5], [0, 4, 7.5, 12]]


def with_loads(workflow, seed, prices=False, conditions=False, sizes=SIZES):
    rng, steps = random.Random(f"loads {seed}"), workflow.steps
    among = rng.choice(sizes)
    workflow.sizes = {step: rng.choice(among) for step in steps}
    unit = sum(among) / len(among)
    share = unit * len(steps) / len(workflow.users)
    mosts = [0, unit, share, share + unit / 2, share + unit, share + unit, 3 * unit, None, None]
    leasts = [0, 0, 0, unit / 2, unit, unit, share, None, None]

    def bound(choices):
        drawn = rng.choice(choices)
        return drawn and round(drawn * 8) / 8

    workflow.own = {
        user: {"most": bound(mosts), "least": bound(leasts), "senior": int(rng.random() < 0.7)}
        for user in workflow.users
    }
    workflow.excused = set(workflow.absent)
    kinds = rng.choices(["max_load", "min_load"], k=rng.randint(1, 3))
    # Half of the others make way, or few workflows would have a plan.
    named = {c["argument"] for c in workflow.constraints.values() if c["kind"] == "forget"}
    for name in list(workflow.constraints):
        if name not in named and name not in getattr(workflow, "waivers", ()):
            if name.startswith("c") and rng.random() < 0.5:
                del workflow.constraints[name]
    for at, kind in enumerate(kinds + ["qualified"] * (conditions and rng.random() < 0.6)):
        fact = {"max_load": "most", "min_load": "least", "qualified": "senior"}[kind]
        personal = kind == "qualified" or rng.random() < 0.6
        common = bound(mosts[1:-2] if kind == "max_load" else leasts[2:-2])
        blank = any(own[fact] is None for own in workflow.own.values())
        if kind == "qualified" or personal and (kind == "min_load" or not blank) and at % 2:
            common = None
        workflow.constraints[f"load {at}"] = dict(
            kind=kind,
            steps=rng.sample(steps, rng.choice([len(steps), rng.randint(1, len(steps))])),
            bound=common,
            grouping=None,
            argument=f"user.{fact}" if personal else None,
            weight=rng.choice([None, 1, 4.5, 20]) if prices else None,
        )
    return workflow
