"""Ask whether purchasing power parity holds among rich countries.

If it does, real exchange rates against the dollar are stationary.
"""

import numpy as np

import panelur as pu

RICH = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR IRL ITA JPN NLD NOR NZL PRT SWE"

pwt = pu.datasets.load_pwt()
prices = np.log(pwt.pivot(index="year", columns="isocode", values="pl_con")).loc[1973:]
rates = prices[RICH.split()].sub(prices["USA"], axis=0).unstack().rename("real exchange rate")

print("Does purchasing power parity hold among 19 rich countries, 1973 to 2017?\n")
report = pu.report(rates)
print(report.summary(), end="\n\n")
# Any test can be run alone. CIPS allows for a common factor, and the bootstrap lets IPS do so.
print(repr(pu.CIPS(rates).fit()))
print(repr(pu.IPS(rates).fit("bootstrap")))
