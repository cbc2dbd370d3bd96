"""The three forms in which a study is saved: a study file, a workbook and a folder of CSV files."""
