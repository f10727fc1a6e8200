# With the pull of the equatorial bulge. The surface stays a sphere.
defaults: [mars, _self_]
j2: 1.9566e-3
j2_radius: 3396 km
