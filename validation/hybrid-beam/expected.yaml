- what: The full model, rad/s
  source: the oracle
  run: {job: beam.yaml, read: rad_per_s, edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  values: [27.44217737, 35.0780581, 70.03955292]
  tolerance: {relative: 1e-6}

- what: 4 modes, rad/s
  source: the oracle
  run: {job: beam.yaml, read: rad_per_s}
  values: [27.42841642, 35.11159678, 70.60620578]
  tolerance: {relative: 1e-6}

- what: 8 modes, rad/s
  source: the oracle
  run: {job: beam.yaml, read: rad_per_s, edit: {"modes: 4": "modes: 8"}}
  values: [27.4424922, 35.07847846, 70.05694128]
  tolerance: {relative: 1e-6}

- what: Consistent mass, the full model, rad/s
  source: the oracle
  run: {job: consistent.yaml, read: rad_per_s, edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  values: [27.47274322, 35.14947422, 70.67821396]
  tolerance: {relative: 1e-6}

- what: Consistent mass, 4 modes, rad/s
  source: the oracle
  run: {job: consistent.yaml, read: rad_per_s}
  values: [27.46011149, 35.17905728, 71.17000773]
  tolerance: {relative: 1e-6}

- what: Damping ratios, dampers across the modal springs, 4 modes
  source: the oracle
  run: {job: beam.yaml, read: damping_ratio}
  values: [0.001695052926, 0.01216481827, 0.0195084471]
  tolerance: {absolute: 1e-6}

- what: Damping ratios, dampers across the modal springs, all modes
  source: the oracle
  run: {job: beam.yaml, read: damping_ratio, edit: {"modes: 4": "modes: all"}}
  values: [0.001714797106, 0.01216359129, 0.01943475803]
  tolerance: {absolute: 1e-6}

- what: Damping ratios, dampers to ground, 4 modes
  source: the oracle
  run: {job: beam.yaml, read: damping_ratio, edit: {"dampers: across": "dampers: ground"}}
  values: [0.01793001348, 0.02641913663, 0.01932749734]
  tolerance: {absolute: 1e-6}

- what: With eq. 48 dampers, the number of states
  source: the oracle
  run: {job: beam.yaml, read: states}
  values: [14]
  tolerance: {absolute: 0}

- what: With eq. 48 dampers, the feedthrough D
  source: the oracle
  run: {job: beam.yaml, read: feedthrough}
  values: [6.966208836e-05]
  tolerance: {relative: 1e-6}

- what: With eq. 48 dampers, the real part of the tip's H at 0 and 30 rad/s
  source: the oracle
  run: {job: beam.yaml, read: cases/tip/tip/real}
  values: [0.007044744049, -0.0250332586]
  tolerance: {relative: 1e-6}

- what: With eq. 48 dampers, the imaginary part at 30 rad/s
  source: the oracle
  run: {job: beam.yaml, read: cases/tip/tip/imag, take: [2]}
  values: [-0.0002400768484]
  tolerance: {relative: 1e-6}

- what: With a tip dashpot too, the number of states
  source: the oracle
  run: {job: beam.yaml, read: states, edit: {"damping: {y: 0}": "damping: {y: 2}"}}
  values: [15]
  tolerance: {absolute: 0}

- what: With a tip dashpot too, the feedthrough D
  source: the oracle
  run: {job: beam.yaml, read: feedthrough, edit: {"damping: {y: 0}": "damping: {y: 2}"}}
  values: [0]
  tolerance: {absolute: 1e-15}

- what: With a tip dashpot too, the real part of the tip's H at 0 and 30 rad/s
  source: the oracle
  run: {job: beam.yaml, read: cases/tip/tip/real, edit: {"damping: {y: 0}": "damping: {y: 2}"}}
  values: [0.007044744049, -0.007620457653]
  tolerance: {relative: 1e-6}

- what: With a tip dashpot too, the imaginary part at 30 rad/s
  source: the oracle
  run: {job: beam.yaml, read: cases/tip/tip/imag, take: [2], edit: {"damping: {y: 0}": "damping: {y: 2}"}}
  values: [-0.01152002855]
  tolerance: {relative: 1e-6}

- what: 30 of 39 modes, the relative error in the first frequency
  source: the full model
  run: {job: beam.yaml, read: rad_per_s, edit: {"modes: 4": "modes: 30"}}
  minus: {edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  over: {edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  values: [0]
  tolerance: {absolute: 1e-7}

- what: 37 of 39 modes, the relative error in the first frequency
  source: the full model
  run: {job: beam.yaml, read: rad_per_s, edit: {"modes: 4": "modes: 37"}}
  minus: {edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  over: {edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  values: [0]
  tolerance: {absolute: 3e-9}

- what: 38 of 39 modes, the relative error in the first frequency
  source: the full model
  run: {job: beam.yaml, read: rad_per_s, edit: {"modes: 4": "modes: 38"}}
  minus: {edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  over: {edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  values: [0]
  tolerance: {absolute: 2e-9}

- what: 39 of 39 modes, the relative error in the first frequency
  source: the full model
  run: {job: beam.yaml, read: rad_per_s, edit: {"modes: 4": "modes: 39"}}
  minus: {edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  over: {edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  values: [0]
  tolerance: {absolute: 1e-11}

- what: Rigid modes left, y(0) fixed, 4 modes, rad/s
  source: the oracle
  run: {job: pinned.yaml, read: rad_per_s}
  values: [10.22792561, 26.53518418, 56.71338018]
  tolerance: {relative: 1e-6}

- what: Rigid modes left, y(0) fixed, the full model, rad/s
  source: the oracle
  run: {job: pinned.yaml, read: rad_per_s, edit: {"    reduction:": "    # reduction:"}}
  values: [10.22789376, 26.53491968, 56.66667131]
  tolerance: {relative: 1e-6}

- what: Rigid modes left, two slopes fixed, 4 modes, rad/s
  source: the oracle
  run: {job: sliding.yaml, read: rad_per_s}
  values: [6.664551563, 21.03661449, 44.93852638]
  tolerance: {relative: 1e-6}

- what: Rigid modes left, two slopes fixed, the full model, rad/s
  source: the oracle
  run: {job: sliding.yaml, read: rad_per_s, edit: {"    reduction:": "    # reduction:"}}
  values: [6.66457862, 21.03677398, 44.9443727]
  tolerance: {relative: 1e-6}

- what: Rigid modes left, nothing fixed, 4 modes, rad/s
  source: the oracle
  run: {job: free.yaml, read: rad_per_s}
  values: [2.549992756, 13.64371216, 32.55403448]
  tolerance: {relative: 1e-6}

- what: Rigid modes left, nothing fixed, the full model, rad/s
  source: the oracle
  run: {job: free.yaml, read: rad_per_s, edit: {"    reduction:": "    # reduction:"}}
  values: [2.549987481, 13.64369534, 32.55132147]
  tolerance: {relative: 1e-6}

- what: Free-free, the tip's flexibility with inertia relief
  source: the oracle
  run: {job: relief.yaml, read: cases/static/tip/values}
  values: [0.009451042265]
  tolerance: {relative: 1e-8}

- what: Modal data and the rigid mass only, 4 modes, per cent error of modes 1 and 2
  source: the oracle
  run: {job: modal-data.yaml, read: rad_per_s, edit: {"# use_modes": "use_modes"}}
  minus: {job: beam.yaml, edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  over: {job: beam.yaml, edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  scale: 100
  values: [2.824662578, 3.114686693]
  tolerance: {absolute: 1e-4}

- what: Modal data and the rigid mass only, 4 modes, per cent error of mode 3
  source: the oracle
  run: {job: modal-data.yaml, read: rad_per_s, edit: {"# use_modes": "use_modes"}, take: [3]}
  minus: {job: beam.yaml, edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  over: {job: beam.yaml, edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  scale: 100
  values: [-23.91964306]
  tolerance: {absolute: 1e-4}

- what: Modal data and the rigid mass only, 16 modes, per cent errors
  source: the oracle
  run: {job: modal-data.yaml, read: rad_per_s}
  minus: {job: beam.yaml, edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  over: {job: beam.yaml, edit: {"{method: macneal, modes: 4, fixed: [1, 13.y]}": "none"}}
  scale: 100
  values: [1.267333618, 1.650617364, 0.2620648692]
  tolerance: {absolute: 1e-4}
