"""An extract of the Penn World Table."""

from importlib.resources import files

import pandas as pd


def load_pwt() -> pd.DataFrame:
    """Load an extract of the Penn World Table 9.1: 182 countries, 1950 to 2017, unbalanced.

    Returns
    -------
    DataFrame
        A fresh long frame with one row for each country and year.

        ===========  ==========================================================
        ``isocode``  three-letter country code
        ``country``  country name
        ``year``     year
        ``pl_con``   price level of consumption (US output in 2011 = 1)
        ``pl_gdpo``  price level of output (US output in 2011 = 1)
        ``xr``       exchange rate, national currency per US dollar
        ``rgdpna``   real GDP at constant national prices, millions of 2011 US$
        ``pop``      population, millions
        ``csh_i``    share of gross capital formation in output
        ===========  ==========================================================

    Notes
    -----
    The data are by Feenstra, Inklaar and Timmer, under the Creative Commons Attribution 4.0
    licence (https://creativecommons.org/licenses/by/4.0/). This extract keeps nine columns.
    Cite the article below when you use it.

    References
    ----------
    Feenstra, R. C., Inklaar, R. and Timmer, M. P. (2015). The next generation of the Penn World
    Table. *American Economic Review* 105(10), 3150-3182.

    Examples
    --------
    >>> import panelur as pu
    >>> pwt = pu.datasets.load_pwt()
    >>> pwt.shape, pwt["isocode"].nunique()
    ((9985, 9), 182)
    """
    with files("panelur.datasets").joinpath("pwt91.csv.gz").open("rb") as file:
        return pd.read_csv(file, compression="gzip")
