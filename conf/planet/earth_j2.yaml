# With the pull of the equatorial bulge. The surface stays a sphere.
defaults: [earth, _self_]
j2: 1.08262668e-3
j2_radius: 6378.137 km
