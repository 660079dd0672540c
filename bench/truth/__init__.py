"""Tries every answer against a known truth. Run `python -m truth --help` from bench/.

formulas    cheap functions with random coefficients
inputs      the kinds of input, and how each is spread
features    which features a seed has
case        a drawn problem: its solver, its limits and its truth
campaign    a case's Study and its runs
scores      the kinds of answer, their bars, and what a study records
trial       one study, as a check sees it
answers     the checks of answers
sobol       the true Sobol indices
invariances the checks of what must not matter
examine     one seed, from its draw to its scores
table       the tables and the verdict

To add a check, add its kind to `scores.Kind` and its function to `answers.CHECKS` or `invariances.CHECKS`.
"""
