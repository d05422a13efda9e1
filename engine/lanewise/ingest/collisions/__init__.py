"""Police files of collisions, with a row for each crash or for each person in it.

- Several files are read together. Those with places are stacked, as for several years. One with
  none, such as a table of casualties, is joined to them by the crash's id. Of a zip, the table of
  crashes is read, with its table of people if it has one.
- Rows with one id and year are one collision, unless they lie over about 200 m apart. With no id,
  people at one place on one day are.
- A collision is kept if a cyclist was involved: by a flag, a count, or the type of a person,
  vehicle or crash. With no flag or count, a name such as bike_crashes.csv says that all were. If
  nothing tells, every collision is kept, and the results say so.
- Its severity is the worst injury to a rider where the file tells that, and else the crash's own.
- Severities are read from words, KABCO letters or counts of the killed and injured. Numbers are
  read where a count of the dead or the column's standard name shows which way they run, or where
  they are 1 to 3 and 1 is the rarest. Otherwise the import asks.
- Coordinates in no stated system are tried in every system that is meant for the city.
- Collisions outside the boundary, or over 250 m from every street, are left out.
- The study keeps each one's severity, year and place, and nothing else: no id, day, age or sex.
"""
