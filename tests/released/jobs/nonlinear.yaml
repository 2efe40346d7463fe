# A 20 kg avionics box on a shelf in a rack, under a crash pulse, a vibration test and a steady pull-up.
# The box sits on soft mounts with rubber snubbers, and a cable bundle drags on it. z points up.
title: Isolated box with snubbers
units: {length: m, mass: kg, time: s}

components:
  shelf:
    elements:
      directions: [z, ry]
      nodes:
        1: [0, 0, 0]        # bolted to the rack
        2: [0.25, 0, 0]     # under the box
        3: [0.6, 0, 0]      # bolted to the rack
      sections:
        tray: {youngs_modulus: 7.0e10, poissons_ratio: 0.33, density: 2700, area: 0.0012,
               iy: 1.1e-7, iz: 1.1e-7, torsion_constant: 2.0e-8}
      beams:
        - {nodes: [1, 2, 3], section: tray, divisions: 4}
    supports: [1, 3]
    reduction: {method: craig-bampton, modes: 4}

  box:
    elements:
      directions: z
      nodes: {1: [0.25, 0, 0]}
      masses: [{node: 1, mass: 20}]

connections:
  - {between: [box.1, shelf.2], stiffness: {z: 1.8e5}, damping: {z: 150}}    # the mounts: 15 Hz

nonlinear:
  snubbers:                 # the stretch is the box's rise above the shelf
    between: [box.1.z, shelf.2.z]
    gap: {below: -0.004, above: 0.003, stiffness: 2.5e6}
  cables:
    between: [box.1.z, shelf.1.z]       # a support, so this end moves with the rack
    friction: 25
    force_displacement: [[-0.02, -300], [-0.005, -20], [0.005, 20], [0.02, 300]]

system:
  cutoff_hz: 2000
  damping: {ratio: 0.02}

outputs:
  box: {acceleration: box.1.z}
  sway: {joint_stretch: snubbers}
  snubber_force: {joint_force: snubbers}
  cable_force: {joint_force: cables}
  bolts: {reaction: [shelf.1.z, shelf.3.z]}

cases:
  crash:                    # 20 g for 11 ms
    transient: {dt: 0.0001, duration: 0.6}
    initial: static
    loads:
      - {gravity: [0, 0, -9.81]}
      - {base_acceleration: [shelf.1.z, shelf.3.z], half_sine: {amplitude: 196.2, duration: 0.011}, delay: 0.01}
  vibration:                # 1 g through the mounts' resonance, where the box rattles between its snubbers
    transient: {dt: 0.0005, duration: 3}
    initial: static
    loads:
      - {gravity: [0, 0, -9.81]}
      - {base_acceleration: [shelf.1.z, shelf.3.z], chirp: {amplitude: 9.81, from_hz: 8, to_hz: 40, duration: 3, spacing: log}}
  pull_up:                  # at 6 g the box starts on its lower snubbers
    transient: {dt: 0.0005, duration: 0.5}
    initial: static
    loads:
      - {gravity: [0, 0, -9.81], table: [[0, 6], [0.1, 6], [0.3, 1]], after: hold}
