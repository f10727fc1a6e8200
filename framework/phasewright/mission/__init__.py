"""Plain data in, a checked and immutable Mission in SI out.

`model` is the result, and `build` the way to it: the shape is checked first (`schema`, `validation`), and then the
meaning, in the order in which parts may use one another: `tables`, `values`, `parameters`, `phases` with inline
dynamics (`motion`) or `plugins`, `phase_limits`, `links` and `ends`. All share one `context`, which turns
`expressions` into formulas, and record their mistakes in its `findings`.
"""
