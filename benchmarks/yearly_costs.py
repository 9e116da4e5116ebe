"""How near a ranking's yearly cost comes to that of outages which are played one by one.

python benchmarks/yearly_costs.py RAILWAY [--outages 30] [--seed 1]

For each stretch, outages are drawn from the shipped rates. Each is played with its end announced, and is also priced
as the ranking does it, from the one closure of 120 minutes at 08:00.
"""

from argparse import ArgumentParser

import numpy as np

from railhorizon.analysis.exposure import TrafficExposure
from railhorizon.analysis.vulnerability.closures import StretchClosure, yearly_shares
from railhorizon.analysis.vulnerability.rates import shipped_rates
from railhorizon.analysis.vulnerability.stretches import stretches_of
from railhorizon.scenarios import Scenario, read_railway
from railhorizon.scenarios.railway import HOUR, MINUTE
from railhorizon.sim import simulate


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("railway")
    parser.add_argument("--outages", type=int, default=30, help="for each stretch")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    railway, base, random = read_railway(arguments.railway), Scenario(), np.random.default_rng(arguments.seed)
    stretches, exposure = stretches_of(railway), TrafficExposure(railway, base.passengers)
    rates = shipped_rates(railway, stretches)

    def cost(closure: StretchClosure) -> float:
        return float(simulate(railway, closure.scenario(railway, base)).summary["extra_cost"])

    print("| Stretch | Played | As the ranking prices them | Ratio |\n|---|---|---|---|")
    for stretch in stretches:
        outages = [outage for outage in rates.outages[stretch] if not outage.is_partial]
        chances = np.array([outage.per_year for outage in outages])
        numbers = random.choice(len(outages), arguments.outages, p=chances / chances.sum())
        drawn = [outages[number]._replace(per_year=chances.sum() / len(numbers)) for number in numbers]
        closures = (StretchClosure(stretch, None, each.start, (each.end - each.start) // MINUTE) for each in drawn)
        played = sum(map(cost, closures)) * drawn[0].per_year
        usual = StretchClosure(stretch, None, 8 * HOUR, 120)
        priced = yearly_shares(exposure, [usual], drawn)[0].times_its_cost * cost(usual)
        print(
            f"| {railway.place_name(stretch.between)} | {played:,.0f} | {priced:,.0f} | {priced / played:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
