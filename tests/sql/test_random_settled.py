"""Every question about a case, once some of its acts are settled, against brute force."""
import json

import test_random_flows
import test_random_histories
from settled_oracle import SettledCase, SettledFlowCase
from support import seeds
from test_on_demand import VERDICTS, grow


class Settled:
    def setUp(self):
        super().setUp()
        self.db.executescript("SELECT wsp_guard(); SELECT wsp_suspend()")

    def cases(self, count, first=0, **arguments):
        for seed in seeds(count // 2):
            case = self.draw(first + seed, **arguments)
            case.store(self.db)
            yield first + seed, case

    def test_the_same_verdicts_from_a_sample_and_from_everything(self):
        for seed in seeds(300):
            case = self.draw(seed)
            claimants = grow(case)
            case.store(self.db)
            found = [
                {r[:3]: json.loads(r[3])["code"] for r in self.rows(VERDICTS, read, claimants)}
                for read in ("on_demand", "all")
            ]
            self.assertEqual(*found, seed)


class SettledHistoriesTest(Settled, test_random_histories.RandomHistoriesTest):
    draw = SettledCase
    test_documents_carry_it_all = None  # a document settles nothing


class SettledFlowsTest(Settled, test_random_flows.RandomFlowsTest):
    draw = SettledFlowCase
    test_documents_and_pictures = test_soundness_and_routes_of_any_graph = None
