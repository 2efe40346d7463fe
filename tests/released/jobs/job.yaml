# An example job. Run it with `modeweld run job.yaml`; see its modes with `modeweld modes job.yaml`.
# Paths are relative to this file. Any consistent units will do.
title: A payload on a booster
units: {length: m, mass: kg, time: s}

components:
  booster:
    # Built-in elements. A model from an FE program goes in their place, as one of
    #   matrices: {mass: booster.mas, stiffness: booster.sti, dofs: booster.dof}
    #   superelement: {matrices: booster.op4, bulk: booster.pch}
    elements:
      nodes: {1: [0, 0, 0], 2: [12, 0, 0]}
      beams:
        - nodes: [1, 2]
          divisions: 12
          section: {youngs_modulus: 7.0e10, poissons_ratio: 0.33, mass_per_length: 600,
                    area: 0.019, iy: 0.0034, iz: 0.0034, torsion_constant: 0.0068}
      masses:
        - {node: 1, mass: 400, inertia: [40, 60, 60]}     # the engine
    reduction: {method: craig-bampton, modes: 24}

  payload:
    elements:
      nodes: {2: [12, 0, 0], 3: [13.5, 0, 0]}
      beams:
        - nodes: [2, 3]
          divisions: 4
          section: {youngs_modulus: 7.0e10, poissons_ratio: 0.33, density: 2800,
                    area: 0.002, iy: 0.00006, iz: 0.00008, torsion_constant: 0.00012}
      masses:
        - {node: 3, mass: 350, inertia: [45, 70, 80], offset: [0, 0, 0.02]}
    reduction: {method: craig-bampton, cutoff_hz: 200}

connections:
  - between: [booster, payload]       # joins the nodes with the same id: here node 2

system:
  cutoff_hz: 150                      # higher modes still act, through their static flexibility
  damping: {ratio: 0.02}              # 2 % of critical

outputs:                              # each is computed for every case
  payload: {acceleration: [payload.3.x, payload.3.z]}       # component.node.direction
  adapter: {interface_force: payload}

cases:
  ignition:
    transient: {dt: 0.001, duration: 1}
    loads:
      - {force: booster.1.x, table: thrust.csv}
  gimbal:
    transient: {dt: 0.001, duration: 1}
    initial: static                   # starts in equilibrium under the thrust
    loads:
      - {force: booster.1.x, step: 140000}
      - {force: booster.1.z, half_sine: {amplitude: 7000, duration: 0.1}, delay: 0.1}
  sine:
    sweep: {from_hz: 2, to_hz: 100, points: 400, spacing: log}
    loads:
      - {force: booster.1.z, amplitude: 1000}
