# With the pull of the equatorial bulge. The surface stays a sphere.
defaults: [moon, _self_]
j2: 2.033e-4
j2_radius: 1738 km
