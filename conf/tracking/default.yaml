# The defaults, as `--cfg job` shows them.
{}
