# Families of cases: one for each file, a grid, and Monte Carlo draws with uncertainty factors.
title: Mast in gusts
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
  foot: {reaction: [mast.1.x, mast.1.ry]}

cases:
  gust:                               # gust-long-1 to gust-short-2
    transient: {dt: 0.001, duration: 1}
    loads:
      - {force: mast.3.x, table: gusts/*.csv, scale: {values: [1, -1]}}
  timing:                             # a second gust, at each of eleven delays
    transient: {dt: 0.001, duration: 1}
    keep: peaks
    loads:
      - {force: mast.3.x, table: gusts/short.csv}
      - {force: mast.2.x, table: gusts/short.csv, delay: {from: 0, to: 0.1, count: 11}}
  dispersed:
    transient: {dt: 0.001, duration: 1}
    keep: peaks
    monte_carlo: {draws: 200, seed: 1}
    statistics: {probability: 0.99, confidence: 0.9}
    uncertainty: {static: 1.0, dynamic: 1.25}
    loads:
      - {force: mast.3.x, table: gusts/short.csv, scale: {normal: [1, 0.15]}}
      - {force: mast.2.x, table: gusts/medium.csv, delay: {uniform: [0, 0.1]}}
