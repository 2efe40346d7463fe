# Every kind of case and of output, in tables that are not square.
title: Two spans
units: {length: mm, mass: t, time: s}

components:
  arm:
    elements:
      directions: [z, ry]
      nodes: {1: [0, 0, 0], 2: [200, 0, 0], 3: [400, 0, 0]}
      beams:
        - nodes: [1, 2, 3]
          section: {youngs_modulus: 7.0e4, poissons_ratio: 0.3, density: 2.7e-9,
                    area: 100, iy: 800, iz: 800, torsion_constant: 1400}
    supports: 1

system: {damping: 0.03}

outputs:
  tip: {acceleration: [arm.3.z, arm.2.z, arm.3.ry], shock_spectrum: {hz: [10, 20, 45, 100]}}
  sag: {displacement: arm.3.z}
  root: {reaction: arm, about: [0, 0, 0]}

cases:
  knock:
    transient: {start: -0.002, dt: 0.0009765625, duration: 0.0400390625}
    loads: {force: arm.3.z, half_sine: {amplitude: 10, duration: 0.01}, scale: {values: [1, -2, 0.5]}}
  brief:
    transient: {dt: 0.001, duration: 0.03}
    keep: peaks
    loads: {force: arm.2.z, step: 3}
  even:
    sweep: {from_hz: 10, to_hz: 110, points: 7}
    loads: {force: arm.3.z, amplitude: 2, phase_deg: 30}
  uneven:
    sweep: {from_hz: 10, to_hz: 300, points: 5, spacing: log}
    loads: {base_acceleration: arm.1.z}
  noise:
    random: {}
    loads: {force: arm.3.z, psd: [[20, 0.1], [100, 0.2]]}
