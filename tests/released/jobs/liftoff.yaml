# A small two-stage launcher with a 450 kg satellite, in free flight. x points up the vehicle.
# The launcher and the satellite are reduced apart, as their two teams would, and then coupled.
title: Small launcher and satellite
units: {length: m, mass: kg, time: s}

components:
  launcher:
    elements:
      nodes:
        1: [0, 0, 0]        # engine gimbal
        2: [1.5, 0, 0]      # first-stage tanks
        3: [14, 0, 0]       # interstage
        4: [16, 0, 0]       # second-stage tanks
        5: [20, 0, 0]       # equipment bay
        6: [20.6, 0, 0]     # separation plane, on top of the adapter
        7: [24.5, 0, 0]     # tip of the fairing
      sections:             # aluminium shells 1.8 m across; propellant adds mass, but no polar inertia
        skirt: &shell {youngs_modulus: 7.2e10, poissons_ratio: 0.33, density: 2840, area: 0.0226,
                       iy: 0.00916, iz: 0.00916, torsion_constant: 0.0183, shear_areas: [0.0113, 0.0113]}
        tanks1: {<<: *shell, mass_per_length: 2400, polar_inertia_per_length: 52}
        tanks2: {<<: *shell, mass_per_length: 1500, polar_inertia_per_length: 52}
        adapter: {youngs_modulus: 7.2e10, poissons_ratio: 0.33, density: 2840, area: 0.0044,
                  iy: 0.00027, iz: 0.00027, torsion_constant: 0.00054}
        fairing: {youngs_modulus: 5.0e10, poissons_ratio: 0.3, mass_per_length: 32, area: 0.009,
                  iy: 0.0036, iz: 0.0036, torsion_constant: 0.0072}
      beams:
        - {nodes: [1, 2], section: skirt, divisions: 2}
        - {nodes: [2, 3], section: tanks1, divisions: 16}
        - {nodes: [3, 4], section: skirt, divisions: 3}
        - {nodes: [4, 5], section: tanks2, divisions: 6}
        - {nodes: [5, 6], section: adapter}
        - {nodes: [5, 7], section: fairing, divisions: 5}
      masses:
        - {node: 1, mass: 900, inertia: [250, 400, 400], offset: [-0.5, 0, 0]}    # first-stage engines
        - {node: 4, mass: 180, inertia: [15, 50, 50], offset: [-0.6, 0, 0]}       # second-stage engine
        - {node: 5, mass: 120, inertia: [50, 30, 30], offset: [0, 0.1, 0]}        # avionics
    reduction: {method: craig-bampton, cutoff_hz: 200}

  satellite:
    elements:
      nodes:
        6: [20.6, 0, 0]           # separation plane
        11: [21.3, 0, 0]          # bus
        12: [22.2, 0, 0]          # top deck
        13: [22.2, 0.45, 0]       # instrument's mount
        14: [22.2, 0.45, 0]       # instrument, on its isolator
        15: [22.2, 0, 0.4]        # root of the antenna boom
        16: [23.0, 0, 0.4]        # antenna
      sections:
        tube: {youngs_modulus: 7.0e10, poissons_ratio: 0.3, density: 2700, area: 0.0031,
               iy: 0.00021, iz: 0.00024, torsion_constant: 0.00044}
        boom: {youngs_modulus: 1.2e11, poissons_ratio: 0.3, density: 1600, area: 0.00047,
               iy: 5.9e-7, iz: 5.9e-7, torsion_constant: 1.18e-6}
      beams:
        - {nodes: [6, 11, 12], section: tube, divisions: 3}
        - {nodes: [15, 16], section: boom, divisions: 4}
      rigid_links:
        - {from: 12, to: [13, 15]}
      masses:
        - {node: 11, mass: 330, inertia: [70, 62, 66]}
        - {node: 12, mass: 62, inertia: [12, 7, 7]}
        - {node: 14, mass: 40, inertia: [1.2, 1.5, 1.1]}
        - {node: 16, mass: 4, inertia: [0.1, 0.06, 0.06]}
      springs:
        - {nodes: [13, 14], stiffness: {xyz: 3.2e6, rx: 2.0e5, ry: 2.0e5, rz: 2.0e5}}
      dampers:
        - {nodes: [13, 14], damping: {xyz: 1100}}
    reduction: {method: craig-bampton, cutoff_hz: 300}

connections:
  - between: [launcher, satellite]

system:
  cutoff_hz: 150
  residual: vectors         # lets the isolator's damper yield, whatever modes are dropped
  damping: {ratio: [[10, 0.015], [50, 0.025]]}

outputs:
  bus: {acceleration: satellite.11.xyz}
  equipment: {acceleration: [satellite.14.xyz, satellite.16.xyz]}
  separation_plane: {interface_force: satellite}

cases:
  ignition:
    transient: {dt: 0.001, duration: 3}
    loads:
      - {force: launcher.1.x, table: &thrust [[0, 0], [0.06, 90e3], [0.16, 610e3], [0.22, 545e3], [0.4, 560e3]], after: hold}
      - {force: launcher.1.y, table: *thrust, after: hold, scale: 0.005}                       # misalignment
      - {force: launcher.3.z, half_sine: {amplitude: 18e3, duration: 0.06}, delay: 0.15}       # overpressure
  gust:
    transient: {dt: 0.001, duration: 3}
    initial: static
    loads:
      - {force: launcher.1.x, step: 600e3}
      - {force: [launcher.7.z, launcher.4.z], half_sine: {amplitude: 9e3, duration: 0.14}, scale: [1, 0.3], delay: 0.1}
      - {force: launcher.1.z, half_sine: {amplitude: 21e3, duration: 0.5}, delay: 0.3}         # steering answers
  abort:
    transient: {dt: 0.001, duration: 3}
    initial: static
    loads:
      - {force: launcher.1.x, table: [[0, 600e3], [0.2, 600e3], [0.27, 40e3], [0.5, 0]]}
  thrust_oscillation:
    sweep: {from_hz: 5, to_hz: 100, points: 600, spacing: log}
    loads:
      - {force: launcher.1.x, amplitude: 3000}
