# The root of every run's config. The settings' defaults come from the code: `phasewright --cfg job` shows them.
defaults:
  - _self_
  - mesh: default
  - solver: default
  - tracking: default
  - mission: null
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

hydra:
  # The job is named after its mission. Microseconds keep simultaneous runs apart.
  run:
    dir: outputs/${hydra.job.name}/${now:%Y-%m-%d_%H-%M-%S_%f}
  sweep:
    dir: outputs/${hydra.job.name}/${now:%Y-%m-%d_%H-%M-%S_%f}_sweep
  job:
    chdir: false
  # A run's mission.yaml already holds all that is needed to repeat it.
  output_subdir: null
