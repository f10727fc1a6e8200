"""What a solve means: costates, limit activity, sensitivities and diagnosis."""
