"""Each assignment is a module, its text NAME.md, and the marker's guide NAME_guide.md.

A module's ``parameters`` fill in one student's text. Its ``material`` makes their data, the hidden
cases, and the numbers for the guide. The text's solutions are written apart from the module's
expected values, so that marking them checks both.
"""

from course.assignments import backtest, mystery, power

ASSIGNMENTS = {"mystery": mystery, "power": power, "backtest": backtest}
