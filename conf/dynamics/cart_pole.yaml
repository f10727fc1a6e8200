# A pole hinged on a cart. Set cart_mass, pole_mass and pole_length.
_target_: phasewright_plugins.CartPole
