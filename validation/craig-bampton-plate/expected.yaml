- what: The full plate, modes 1 to 8, Hz
  source: Craig and Bampton, Table 1
  run: {job: job.yaml, read: frequency_hz, edit: {"{method: craig-bampton, modes: 5}": none}}
  values: [29.11, 44.14, 83.22, 152.3, 174.6, 198.0, 247.3, 272.3]
  tolerance: {relative: 0.013}

- what: The full plate, modes 9 and 10, Hz
  source: Craig and Bampton, Table 1
  run: {job: job.yaml, read: frequency_hz, edit: {"{method: craig-bampton, modes: 5}": none}, take: [9, 10]}
  values: [343.4, 400.4]
  tolerance: {relative: 0.032}

- what: The coupled plate, modes 1 to 8, Hz
  source: Craig and Bampton, Table 1
  run: {job: job.yaml, read: frequency_hz}
  values: [29.13, 44.17, 83.31, 152.8, 175.1, 198.3, 249.1, 273.6]
  tolerance: {relative: 0.013}

- what: The error of coupling, per cent
  source: Craig and Bampton, Table 1, with mode 9 recomputed from its frequencies
  run: {job: job.yaml, read: frequency_hz}
  minus: {edit: {"{method: craig-bampton, modes: 5}": none}}
  over: {edit: {"{method: craig-bampton, modes: 5}": none}}
  scale: 100
  values: [0.06, 0.05, 0.10, 0.28, 0.27, 0.16, 0.69, 0.45, 2.74, 6.87]
  tolerance: {absolute: 0.3}

- what: The full plate, Hz
  source: the oracle
  run: {job: job.yaml, read: frequency_hz, edit: {"{method: craig-bampton, modes: 5}": none}}
  values: [29.16246837, 44.07653859, 82.78337872, 152.4042501, 176.7424555, 198.7183177, 246.4774475, 272.2866233,
           334.4573987, 413.017093]
  tolerance: {relative: 1e-5}

- what: The coupled plate, Hz
  source: the oracle
  run: {job: job.yaml, read: frequency_hz}
  values: [29.16397338, 44.07789062, 82.81401656, 152.6839633, 177.1813671, 198.9622399, 248.0653795, 273.1450989,
           344.4528088, 442.1920002]
  tolerance: {relative: 1e-5}
