- what: The whole structure, Hz, but for the misprinted mode 7
  source: Agrawal, Table I
  run: {job: whole.yaml, read: frequency_hz, take: [1, 2, 3, 4, 5, 6, 8]}
  values: [79.45, 341.77, 683.13, 919.86, 1627.96, 2238.60, 3323.54]
  tolerance: {relative: 2e-4}

- what: The whole structure, Hz
  source: the oracle
  run: {job: whole.yaml, read: frequency_hz}
  values: [79.45552978, 341.7784441, 683.1241401, 919.8663191, 1627.969366, 2238.605498, 2868.172031, 3323.543811]
  tolerance: {absolute: 1e-4}

- what: The main structure alone, Hz
  source: Agrawal, Table I
  run: {job: job.yaml, read: frequency_hz, options: --component main}
  values: [217.18, 701.56, 1715.53, 2945.52]
  tolerance: {relative: 2e-4}

- what: The main structure alone, Hz
  source: the oracle
  run: {job: job.yaml, read: frequency_hz, options: --component main}
  values: [217.1845043, 701.5698902, 1715.533984, 2945.524701]
  tolerance: {absolute: 1e-4}

- what: The branch alone, Hz
  source: Agrawal, Table I
  run: {job: job.yaml, read: frequency_hz, options: --component branch}
  values: [217.18, 701.56, 1715.53, 2945.52]
  tolerance: {relative: 2e-4}

- what: The branch alone, Hz
  source: the oracle
  run: {job: job.yaml, read: frequency_hz, options: --component branch}
  values: [217.1845043, 701.5698902, 1715.533984, 2945.524701]
  tolerance: {absolute: 1e-4}

- what: 4 modes each, Hz
  source: Agrawal, Table II
  run: {job: job.yaml, read: frequency_hz}
  values: [79.45, 341.77, 683.13, 919.85, 1627.90, 2238.60, 2868.17, 3323.50]
  tolerance: {relative: 2e-4}

- what: 4 modes each, Hz
  source: the oracle
  run: {job: job.yaml, read: frequency_hz}
  values: [79.45552978, 341.7784441, 683.1241401, 919.8663191, 1627.969366, 2238.605498, 2868.172031, 3323.543811]
  tolerance: {absolute: 1e-4}

- what: 2 modes each, Hz
  source: Agrawal, Table II
  run: {job: job.yaml, read: frequency_hz, edit: {"modes: 4": "modes: 2"}}
  values: [79.46, 343.80, 684.53, 937.80]
  tolerance: {relative: 2e-4}

- what: 2 modes each, Hz
  source: the oracle
  run: {job: job.yaml, read: frequency_hz, edit: {"modes: 4": "modes: 2"}}
  values: [79.46378515, 343.8300336, 684.5251863, 937.8518089]
  tolerance: {absolute: 1e-4}

- what: 1 mode each, Hz
  source: Agrawal, Table II
  run: {job: job.yaml, read: frequency_hz, edit: {"modes: 4": "modes: 1"}}
  values: [80.8, 389.5]
  tolerance: {relative: 3e-4}

- what: 1 mode each, Hz
  source: the oracle
  run: {job: job.yaml, read: frequency_hz, edit: {"modes: 4": "modes: 1"}}
  values: [80.82140006, 389.5217324]
  tolerance: {absolute: 1e-4}
