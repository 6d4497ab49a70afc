"""A small file of each format, written for these tests, with what it must give.

Each has layouts that the real files in ../shared lack.
"""

import io
import json

import numpy as np
import xlsxwriter
from scipy.io import netcdf_file

REPORT = """Data File C:\\DATA\\OIL.D
Sample Name: lemon oil

Injection Date  : 03-Feb-24, 14:05:00                Inj :   1
=====================================================================
                      External Standard Report
=====================================================================

Signal 1: FID2 B, Back Signal

RetTime  Type     Area     Amt/Area    Amount   Grp   Name
 [min]          [pA*s]                [ng/ul]
-------|------|----------|----------|----------|--|------------------
  4.700 BB      120.50000 1.00000e-1   12.05000    alpha-pinene
  5.300              -         -          -        myrcene

Instrument 1 2/3/2024 2:30:00 PM                         Page 1 of 2
RetTime  Type     Area     Amt/Area    Amount   Grp   Name
 [min]          [pA*s]                [ng/ul]
-------|------|----------|----------|----------|--|------------------
  6.600 VB S    9.00000e2 1.00000e-1   90.00000    limo
                                                   nene
  8.500 BB       15.00000    0.00000    0.00000    ?

Totals :                              102.05000
"""
RESULTS = """[contents]
Name=,D:\\data\\oil.D
[INT TIC: oil.D\\data.ms]
Header=,"Peak","R.T.","Area"
1=,  1,  4.700, 120.5
2=,  2,  6.600, 900
3=,  3,  8.500, 15
[PBM Apex]
Header=,"PK","RT","Area Pct","Library/ID","Ref","CAS","Qual"
1=, 1, 4.7003, 11.6,"alpha-pinene",1,"000080-56-8",96
2=, 2, 6.6004, 86.9,"limonene",2,"000138-86-3",94
"""
QUANTITATIVE = """[Header]
Data File Name,C:\\oil.qgd

[MS Quantitative Results]
ID#,Name,Type,Mass,Ret.Time,Area
1,alpha-pinene,Target,93,4.700,120.5
2,myrcene,Target,93,Not Identified
3,limonene,Target,68,6.600,900
4,,Target,68,8.500,15
"""
CHROMATOF = """Name,R.T. (s),Area,Similarity,Retention Index
alpha-pinene,"282, 0.832",120.5,900,935.2
limonene,"396 , 1.104",900,880,1030.1
Peak 1099,"510,2.5",15,0,1125
"""
ELU = "".join(
    f"NAME: |SC1|CN1|AM9|RT{time}|RA0.1|IS1|XN{area}|OR1\nRE\n1 2\nNUM PEAKS: 1\n(28,999 )\n\n"
    for time, area in ((4.7, 120.5), (6.6, 900), (8.5, 15))
)
MSP = (
    "SCAN: 1\r\nCOMPOUND_NAME: alpha-pinene\r\nRETENTION_TIME: 4.7\r\nNum Peaks: 1\r\n93 9\r\n"
    "\r\nName: limonene\r\nRetention_index: 1\r\nNum Peaks: 1\r\n68 9\r\nRT: 6.6\r\n"
    "Name: Unknown\r\nRetentionTime: 8.5\r\nComment: 5 µL\r\nNum Peaks: 0\r\n"
)
ROWS = [("compound", "time (min)", "area"), ("alpha-pinene", 4.7, 120.5), ("limonene", 6.6, 900)]
ROWS.append(("", 8.5, 15))


def andi(unit="Minutes"):
    content = io.BytesIO()
    file = netcdf_file(content, "w")
    file.retention_unit, file.sample_name = unit, "lemon oil"
    file.createDimension("peaks", 3)
    file.createDimension("letters", 16)
    for key, values in (("peak_retention_time", [4.7, 6.6, 8.5]), ("peak_area", [120.5, 900, 15])):
        file.createVariable(key, "f", ("peaks",))[:] = values
    names = np.array([row[0] for row in ROWS[1:]], "S16").view("S1").reshape(3, 16)
    file.createVariable("peak_name", "c", ("peaks", "letters"))[:] = names
    file.flush()
    return content.getvalue()


def xlsx(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 1, row)
    return content.getvalue()


PEAK_FILES = {
    "report": REPORT.replace("\n", "\r\n").encode("utf-16"),
    "results": RESULTS.encode(),
    "quantitative": QUANTITATIVE.encode(),
    "batch": b"Sample,,alpha-pinene Results,,limonene Results,,Qualifier (93) Results,? Results,\n"
    b"Name,Data File,RT,Area,RT,Area,RT,RT,Area\noil,oil.D,4.7,120.5,6.6,900,6.6,8.5,15\n",
    "chromatof": CHROMATOF.encode(),
    "elu": ELU.encode(),
    "msp": MSP.encode("cp1252"),
    "andi": andi(),
    "xlsx": xlsx(
        notes=[["nothing"]],
        peaks=[["Lemon oil, time of analysis"], [], *ROWS, ["Total", "", 1035.5]],
    ),
    "json": json.dumps([dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]).encode(),
    "html": ("<table>" + "".join("<tr>" + "".join(f"<td>{c}" for c in r) for r in ROWS)).encode(),
}
LADDER_FILES = {
    "cal": b"#COLUMN_NAME=x\n4.0 900 100 999 n C9\n6.0 1000.0 100 999 C10 (Decane)\n",
    "dictionary": b"Num\tRT(min)\r\n9\t4.0\r\n10\t6.0\r\n",
    "gnps": b"Compound_Name,Carbon_Number,RT\nNonane,9,4\nDecane,10,6\n",
    "msp": b"Name: a\nRT: 4\nRI: 900\nNum Peaks: 0\n\nName: b\nRT: 6\nRI: 1000\nNum Peaks: 0\n",
}

WEBBOOK_FIELDS = [
    ("Column type", "Capillary", "Packed"),
    ("Active phase", "HP-5 MS", "SE-30"),
    ("Column length (m)", "60.", "2."),
    ("Carrier gas", "He", ""),
    ("Column diameter (mm)", "0.32", ""),
    ("Phase thickness (μm)", "0.25", ""),
    ("Tstart (C)", "60.", "80."),
    ("Tend (C)", "250.", ""),
    ("Heat rate (K/min)", "4.", "2."),
    ("Initial hold (min)", "2.", ""),
    ("I", "1031.", "1022.5"),
    ("Reference", "Alpha, 2001", "Beta, 1980"),
]
WEBBOOK_PAGE = (
    "<html><h1>NIST Chemistry WebBook</h1><h1>Limonene</h1><ul><li><b>CAS Registry Number:</b> "
    "138-86-3</li></ul><h3>Van Den Dool and Kratz RI, temperature ramp</h3><table>"
    + "".join(f"<tr><th>{a}</th><td>{b}</td><td><a>{c}</a></td></tr>" for a, b, c in WEBBOOK_FIELDS)
    + "</table><h3>Lee's RI, custom program</h3><table><tr><th>Column type<th>Active phase<th>I"
    "<th>Program<tr><td>Capillary<td>DB-5<td>165.2<td>40C(5min) =&gt; 2C/min =&gt; 200C</table>"
)
LIBRARY_FILES = {
    "page": WEBBOOK_PAGE.encode(),
    "pasted": "\n".join("\t".join(row) for row in zip(*WEBBOOK_FIELDS, strict=True)).encode(),
    "nist": b"Name: a\nRetention_index: SemiStdNP=1404/7/125 StdPolar=1590\nNum Peaks: 0\n\n"
    b'Name: b\nComments: Contributor=x |RI:800| "RI=s=812/3/4 n=801"\nNum Peaks: 0\n',
    "massbank": b"ACCESSION: A1\nRECORD_TITLE: Glycine; GC-EI-TOF; MS; 3 TMS\n"
    b"AC$CHROMATOGRAPHY: KOVATS_RTI 1311\n//\nACCESSION: A2\nRECORD_TITLE: b; EI-B; MS\n//\n",
}
