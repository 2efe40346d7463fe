# A mast with a camera, on a shaker: a sine test, a sine burst, and a tilt of the table.
title: Mast on a shaker
units: {length: m, mass: kg, time: s}

components:
  mast:
    elements:
      nodes: {1: [0, 0, 0], 2: [0, 0, 0.5], 3: [0, 0, 1]}
      beams:
        - nodes: [1, 2, 3]
          divisions: 5
          section: {youngs_modulus: 7.0e10, poissons_ratio: 0.33, density: 2700,
                    area: 0.0011, iy: 1.1e-6, iz: 1.4e-6, torsion_constant: 1.9e-6}
      masses:
        - {node: 3, mass: 6, inertia: [0.04, 0.05, 0.03], offset: [0.02, 0, 0.05]}
    supports: 1
    reduction: {method: craig-bampton, cutoff_hz: 4000}

system:
  damping: {ratio: 0.02}

outputs:
  camera: {acceleration: mast.3.xyz}
  sway: {displacement: mast.3.x, relative: true}
  table: {reaction: mast, about: [0, 0, 0]}       # in a sweep at unit acceleration: the apparent mass

cases:
  sine_test:
    sweep: {from_hz: 5, to_hz: 100, points: 400, spacing: log}
    loads:
      - base_acceleration: mast.1.x
        table: [[5, 0.5], [10, 1.25], [100, 1.25]]     # g against hertz
        interpolation: log
        scale: 9.80665
  burst:
    transient: {dt: 0.0001, duration: 1}
    loads:
      - {base_velocity: {along: x}, sine: {amplitude: 0.5, hz: 12, duration: 0.5}}
  tilt:
    transient: {dt: 0.0001, duration: 1}
    loads:
      - {base_acceleration: {around: y, through: [0, 0, -0.2]}, sine: {amplitude: 20, hz: 10, phase_deg: 90, duration: 0.4}}
