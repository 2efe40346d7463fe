- what: Direct assembly, rad/s
  source: the oracle
  run: {job: job.yaml, read: rad_per_s, take: [7, 8, 9, 10], edit: {"    reduction:": "    # reduction:"}}
  values: [2.682255835, 3.065525566, 3.556304669, 6.163841299]
  tolerance: {relative: 1e-6}

- what: All modes over direct assembly, all 54 elastic roots
  source: the full model
  run: {job: job.yaml, read: rad_per_s, edit: {"modes: 6": "modes: all", "modes: 4": "modes: all"},
        take: [7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33,
               34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60]}
  over: {edit: {"    reduction:": "    # reduction:"}}
  values: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
           1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
  tolerance: {relative: 1e-8}

- what: 6 main modes and 4 of each branch, rad/s
  source: the oracle
  run: {job: job.yaml, read: rad_per_s, take: [7, 8, 9, 10]}
  values: [2.711668507, 3.123894885, 3.681750407, 6.48770499]
  tolerance: {relative: 1e-6}

- what: The same from branch_data, rad/s
  source: the oracle
  run: {job: summaries.yaml, read: rad_per_s, take: [7, 8, 9, 10]}
  values: [2.711668507, 3.123894885, 3.681750407, 6.48770499]
  tolerance: {relative: 1e-6}
