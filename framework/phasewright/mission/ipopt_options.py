def check_options(options, findings):
    return dict(options)
