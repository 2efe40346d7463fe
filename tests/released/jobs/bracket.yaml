# A solid bracket in two CalculiX models: a steel bar, clamped at x = 0, and an aluminium arm.
# Each .inp deck wrote its .mas, .sti and .dof through *FREQUENCY, SOLVER=MATRIXSTORAGE.
title: Bracket of two CalculiX models
units: {length: mm, mass: t, time: s}

components:
  base:
    matrices: {mass: bracket/base.mas, stiffness: bracket/base.sti, dofs: bracket/base.dof, nodes: bracket/base.inp}
    reduction: {method: craig-bampton, modes: 10}
  arm:
    matrices: {mass: bracket/arm.mas, stiffness: bracket/arm.sti, dofs: bracket/arm.dof, nodes: bracket/arm.inp}
    reduction: {method: craig-bampton, modes: 10}

connections:
  - between: [base, arm]

system:
  modes: 12
  damping: {ratio: 0.02}

outputs:
  tip: {displacement: arm.119}
  midspan: {acceleration: base.23}
  joint: {interface_force: arm, about: [320, 15, 10]}

cases:
  pulse:
    transient: {dt: 0.00005, duration: 0.06}
    loads:
      - force: [arm.119.z, arm.119.x]
        table: [[0, 0], [0.002, 1], [0.006, 1], [0.008, 0]]
        scale: [100, 40]
  sine:
    sweep: {from_hz: 10, to_hz: 600, points: 500, spacing: log}
    loads:
      - {force: [arm.119.z, arm.119.x], amplitude: [100, 40]}
