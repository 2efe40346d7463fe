# Random vibration of a mast: a base PSD, and two partly correlated forces.
title: Mast in random vibration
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
  foot: {reaction: [mast.1.x, mast.1.ry]}

cases:
  qualification:                      # 14.1 g RMS
    random: {}
    loads:
      - base_acceleration: mast.1.x
        psd: [[20, 0.026], [50, 0.16], [800, 0.16], [2000, 0.026]]     # g^2/Hz
        scale: 9.80665                                                 # on the load, so squared on the PSD
  buffet:
    random:
      cross_spectra:
        - {loads: [1, 2], coherence: 0.6, phase_deg: -30}
    loads:
      - {force: mast.2.x, psd: [[5, 40], [60, 40], [500, 0.5]]}
      - {force: mast.3.x, psd: [[5, 90], [60, 90], [500, 1]]}
