"""A four-bus system of our own in RTS-GMLC's layout, with series for 1 to 15 July 2020."""

from tests.formats.small_files import text_file

BUS = """Bus ID,Bus Type,MW Load,MVAR Load,MW Shunt G,MVAR Shunt B,Area,Sub Area,lat,lng
101,Ref,30,6,0,0,1,11.0,33,-113
102,PQ,10,2,0,0,1,12.0,34,-113
201,PV,50,10,0,0,2,21.0,33,-112
202,PQ,0,0,0,0,2,21.0,34,-112
"""
BRANCH = """UID,From Bus,To Bus,R,X,Cont Rating,Perm OutRate,Duration,Tr Ratio
A1,101,102,0.01,0.1,100,0.5,8.76,0
AB,102,201,0.01,0.1,100,0.5,8.76,1.03
B1,201,202,0.01,0.1,100,0.5,8.76,0
"""
GEN = """GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,Start Heat Cold MBTU,Non Fuel Start Cost $,FOR,\
Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,HR_avg_0,HR_incr_1,HR_incr_2,VOM,Ramp Rate MW/Min
ct,101,CT,100,40,5,1,0.1,4,0.4,1,NA,10000,12000,NA,2,1
cc,201,CC,100,50,5,1,0.1,2,0.5,1,NA,8000,8000,NA,0,4
atom,201,NUCLEAR,20,19,0,0,0.1,1,0.95,1,NA,10000,0,NA,0,NA
dam,102,HYDRO,50,0,0,0,0,0,1,0,NA,3412,0,NA,0,NA
sun,102,PV,50,0,0,0,0,0,0,0,NA,0,0,NA,0,NA
gale,101,WIND,30,0,0,0,0,0,0,0,NA,0,0,NA,0,NA
cell,202,STORAGE,50,0,0,0,0,0,0,0,NA,0,0,NA,0,NA
"""
POINTERS = """Simulation,Category,Object,Parameter,Scaling Factor,Data File
DAY_AHEAD,Area,1,MW Load,40,../series/Load.csv
DAY_AHEAD,Area,2,MW Load,50,../series/Load.csv
DAY_AHEAD,Generator,dam,PMax MW,50,../SERIES/HYDRO.csv
DAY_AHEAD,Generator,sun,PMax MW,50,../series/absent.csv
DAY_AHEAD,Generator,gale,PMax MW,30,../series/forecast.csv
REAL_TIME,Generator,gale,PMax MW,30,../series/actual.csv
"""


def write_small_rts(root):
    """Area 1 draws 4·hour and area 2 draws 60. On day d the wind is 10 + 2·d, and its forecast 18."""
    source, series = root / "RTS_Data" / "SourceData", root / "RTS_Data" / "series"
    source.mkdir(parents=True)
    series.mkdir()
    dc_branch = "UID,From Bus,To Bus,MW Load\nDC1,101,201,5\n"
    tables = {
        "bus": BUS,
        "branch": BRANCH,
        "gen": GEN,
        "dc_branch": dc_branch,
        "timeseries_pointers": POINTERS,
    }
    for name, text in tables.items():
        text_file(source / f"{name}.csv", text)
    for name, columns, periods, cells in (
        ("Load", "1,2", 24, lambda day, period: f"{4 * period},60"),
        ("hydro", "dam", 24, lambda day, period: period),
        ("forecast", "gale", 24, lambda day, period: 18),
        ("actual", "gale", 288, lambda day, period: 10 + 2 * day + (-1) ** period),
    ):
        moments = ((day, period) for day in range(1, 16) for period in range(1, periods + 1))
        rows = "".join(f"2020,7,{day},{period},{cells(day, period)}\n" for day, period in moments)
        text_file(series / f"{name}.csv", f"Year,Month,Day,Period,{columns}\n{rows}")
    return root
