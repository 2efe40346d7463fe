# A mast under steady acceleration, and three ways to start a transient.
title: Mast under its weight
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
    reduction: {method: craig-bampton, modes: all}

system:
  damping: {ratio: 0.02}

outputs:
  camera: {displacement: mast.3.xyz}
  foot: {reaction: mast.1}

cases:
  quasi_static:                       # 8 g down and 2 g sideways, held
    transient: {dt: 0.0005, duration: 0.2}
    initial: static
    loads:
      - gravity: [19.6, 0, -78.5]
  sudden:                             # the same, applied from rest within 5 ms
    transient: {dt: 0.0002, duration: 0.2}
    loads:
      - {gravity: [19.6, 0, -78.5], ramp: {amplitude: 1, duration: 0.005}}
  knocked:                            # the camera starts at 0.3 m/s
    transient: {dt: 0.00001, duration: 0.1}
    initial: {velocity: {mast.3.x: 0.3}}
    loads:
      - gravity: [0, 0, -9.81]
