"""The six samplers that Zafar and Nicholls (2022) compare, with their helpers.

They depart from the paper in ways that leave the posterior alone:

- Step sizes start from the prior and the counts, and freeze after warm-up, so that the kept draws
  come from one kernel.
- The mixture keeps a step size for each number of steps.
- All even periods move at once, and then all odd ones.
- An exact Pólya-Gamma variable is a sum of a few large pieces, so that sampler costs less than the
  paper implies.
"""
