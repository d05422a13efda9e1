"""What an agency knows of its streets, laid over what the map says.

The map's values stay in the facts' `overruled` column. The import stops and asks where a file's
names and values leave doubt.

- Volumes are motor vehicles a day, both ways: two directions add up, and a lone one is doubled on a
  two-way road. Peak-hour, bicycle and truck counts are not used.
- A speed is the 85th percentile, or else 1.23 times the mean, or else the limit. Its unit is the
  column's, `--speed-unit` or that of local signs.
- Signals and all-way stops are added. Two-way stops and removed signals clear the map's.

A count goes to the street that begins its location text, within 60 m. With no name, it goes to the
nearest within 20 m, unless that is a tie. It is carried 800 m along the street, less 400 m for each
main road crossed. The nearest count wins, and each year of age adds 25 m. Once five streets of a
class are counted, that class's assumed volume moves towards theirs, with an allowance for counted
streets being busier.

Among bikeways, shared lanes and signed routes are no protection, and proposed ones are left out. A
trail never protects the road beside it, and one that the map lacks is reported but not added. A
contraflow or two-way lane opens a one-way street in both directions. A one-sided lane on a two-way
street needs a direction.
"""
