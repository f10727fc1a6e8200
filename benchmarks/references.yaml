# The true optimal cost of each problem. None of these figures comes from Phasewright.
# `accuracy` is relative. `derivation` names a function in derivations/, or says where else the figure is from.

# The shipped missions

brachistochrone:
  cost: 0.824338669439
  accuracy: 1.0e-11
  kind: smooth
  source: Bryson and Ho
  derivation: closed_forms.brachistochrone
bryson_denham:
  cost: 4.0
  accuracy: 0.0
  kind: state-constrained
  source: Bryson and Ho
  derivation: the closed form 4 / (9 wall)
hypersensitive:
  cost: 1.33080690494
  accuracy: 1.0e-11
  kind: stiff
  source: Rao and Mease
  derivation: closed_forms.hypersensitive
orbit_raising:
  cost: -1.52527770065
  accuracy: 1.0e-10
  kind: smooth
  source: Bryson and Ho
  derivation: maximum_principle.orbit_raising
sounding_rocket:
  cost: -5654.3057
  accuracy: 2.0e-8
  kind: singular
  source: Betts
  derivation: yapss's example with a phase for each of the three arcs, 18550.8719 ft
dynamic_soaring:
  cost: 0.06358704
  accuracy: 2.0e-7
  kind: path-constrained
  source: Zhao
  derivation: yapss on 1200 Gauss nodes; its example, on 250 nodes, is 8e-6 too good
orbiter_entry:
  cost: -30.62547
  accuracy: 2.0e-7
  kind: path-constrained
  source: Betts
  derivation: a separate Radau collocation on at least 600 nodes
satellite_launch:
  cost: -7529.7123
  accuracy: 1.0e-8
  kind: multiphase
  source: Benson
  derivation: a separate Radau collocation on 600 nodes, and yapss's example
orbiter_return:
  cost: -31.50945
  accuracy: 2.0e-7
  kind: multiphase
  source: this project, around the orbiter of Betts
  derivation: a separate Radau collocation on at least 600 nodes a phase

# The missions in missions/

particle_steering:
  cost: 0.554570878335
  accuracy: 1.0e-11
  kind: smooth
  source: COPS
  derivation: closed_forms.particle_steering
hanging_chain:
  cost: 5.06848011099
  accuracy: 1.0e-11
  kind: smooth
  source: COPS
  derivation: closed_forms.hanging_chain
hang_glider:
  cost: -1247.9876
  accuracy: 2.0e-8
  kind: path-constrained
  source: COPS
  derivation: maximum_principle.hang_glider
rayleigh:
  cost: 44.8044449084
  accuracy: 1.0e-9
  kind: path-constrained
  source: Betts
  derivation: maximum_principle.rayleigh
van_der_pol:
  cost: 2.953878356
  accuracy: 1.0e-9
  kind: state-constrained
  source: Vassiliadis, Sargent and Pantelides
  derivation: maximum_principle.van_der_pol
jacobson_lele:
  cost: 0.169820536338
  accuracy: 1.0e-10
  kind: state-constrained
  source: Jacobson and Lele
  derivation: maximum_principle.jacobson_lele
moon_lander:
  cost: 8.24621125124
  accuracy: 1.0e-11
  kind: bang-bang
  source: Meditch
  derivation: closed_forms.moon_lander
robot_arm:
  cost: 9.14091174591
  accuracy: 1.0e-10
  kind: bang-bang
  source: COPS
  derivation: switching_times.robot_arm
free_flying_robot:
  cost: 7.91014705112
  accuracy: 1.0e-9
  kind: bang-bang
  source: Betts
  derivation: switching_times.free_flying_robot
catalyst_mixing:
  cost: -0.0480556858609
  accuracy: 1.0e-10
  kind: singular
  source: COPS
  derivation: switching_times.catalyst_mixing
aly_singular:
  cost: 0.376991930288
  accuracy: 1.0e-11
  kind: singular
  source: Aly
  derivation: closed_forms.aly_singular
stiff_process:
  cost: 0.250221112633
  accuracy: 1.0e-9
  kind: stiff
  source: Kokotović, Khalil and O'Reilly, with the lag cut from 0.1 to 0.001
  derivation: maximum_principle.stiff_process
