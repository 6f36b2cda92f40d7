"""Runs OR-Tools' CP-SAT on an OPB file, with one worker: cp_sat.py FILE SECONDS.

It answers as a pseudo-Boolean solver does, and adds the seconds that solving alone took."""
import sys
import time

from ortools.sat.python import cp_model

STATUS = {
    cp_model.OPTIMAL: "OPTIMUM FOUND",
    cp_model.FEASIBLE: "SATISFIABLE",
    cp_model.INFEASIBLE: "UNSATISFIABLE",
}


def read(path: str) -> cp_model.CpModel:
    model = cp_model.CpModel()
    with open(path) as lines:
        variables = [model.NewBoolVar("") for _ in range(int(next(lines).split()[2]))]
        for line in lines:
            words = line.split()[:-1]
            terms = words[1:] if words[0] == "min:" else words[:-2]
            total = cp_model.LinearExpr.WeightedSum(
                [variables[int(name[1:]) - 1] for name in terms[1::2]], list(map(int, terms[::2]))
            )
            if words[0] == "min:":
                model.Minimize(total)
            else:
                model.Add(total == int(words[-1]) if words[-2] == "=" else total >= int(words[-1]))
    return model


def main() -> None:
    model = read(sys.argv[1])
    solver = cp_model.CpSolver()
    solver.parameters.num_search_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = float(sys.argv[2])
    started = time.perf_counter()
    status = solver.Solve(model)
    print(f"c seconds {time.perf_counter() - started:.6f}")
    if model.HasObjective() and status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        print(f"o {round(solver.ObjectiveValue())}")
    print("s", STATUS.get(status, "UNKNOWN"))


if __name__ == "__main__":
    main()
