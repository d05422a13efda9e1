"""The council report: one document, written as a PDF, a Word file or a web page.

inputs       what a report is about; `letterhead` has the city's name and logo
sections/    what it says, as the blocks of `document`
maps/        its maps
composing    the sections in order, and the three formats: `pdf`, `word` and `page`
"""

from lanewise.export.report.composing import write_report
