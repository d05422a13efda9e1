"""A plan's Excel workbook: its tables, and its appraisal as live formulas.

book       sheets of text, numbers and formulas, and saving them
appraisal  the parameters and the sums, year by year
toolkits   what funders' own toolkits ask for
"""
