# Shock response spectra at the foot and the top of a mast. Only peaks and spectra are stored.
title: Mast under a shock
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
  spectra:
    acceleration: [mast.1.x, mast.3.x]
    shock_spectrum: {from_hz: 10, to_hz: 2000, q: 10}

cases:
  bump:
    transient: {dt: 0.00002, duration: 0.3}
    keep: peaks
    loads:
      - {base_acceleration: mast.1.x, half_sine: {amplitude: 30, duration: 0.011}, scale: 9.80665}
