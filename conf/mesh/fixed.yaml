# One solve on a uniform mesh, with no refinement.
refine: false
intervals: 40
