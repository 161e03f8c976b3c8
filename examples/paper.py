"""Reproduce the examples of Dao, Zuo and Pandey: their figures, ours, and the true optima."""

import selmaint as sm

# The paper's plan, as a target for each component, and its printed cost, time and R(1) to R(3).
PUBLISHED = {
    "1": ("333330233", 44, 22, 0.99725, 0.98222, 0.85995),
    "2": ("313330333", 48, 18, 0.99688, 0.96446, 0.8757),
    "3a": ("333331333", 43.75, 20.7, 0.99734, 0.98333, 0.91949),
    "3b-log-linear": ("333330333", 41.15, 19.9, 0.9973, 0.98333, 0.91949),
    "3b-plateau": ("333330333", 43.55, 20.2, 0.9973, 0.98333, 0.91949),
    "3b-exponential": ("333330332", 41.21, 18.69, 0.99725, 0.98222, 0.85995),
}


def line(label, targets, *figures):
    print(f"{label:24}{targets:>10}" + "".join(f"{figure:>9}" for figure in figures))


def plan_line(label, problem, plan):
    targets = "".join(str(plan.targets.get(c.id, c.state)) for c in problem.system.components)
    chances = (f"{chance + 1e-12:.5f}" for chance in plan.reliability.values())  # halves go up
    line(label, targets, f"{plan.cost:.5g}", f"{plan.time:.5g}", *chances)


def main():
    for name, (targets, *printed) in PUBLISHED.items():
        problem = sm.load_example(f"paper-{name}")
        ids = [component.id for component in problem.system.components]
        same = sm.evaluate(problem, dict(zip(ids, map(int, targets), strict=True)))
        best = sm.solve(problem)
        line(f"Example {name}", "Plan", "Cost", "Time", "R(1)", "R(2)", "R(3)")
        line("  as printed", targets, *printed)
        plan_line("  that plan, evaluated", problem, same)
        plan_line(f"  {best.status}", problem, best.plan)


if __name__ == "__main__":
    main()
