- what: Member 1 with its ends fixed, lambda
  source: Hurty, Table I
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, options: --component m1}
  values: [0.19977469e-2, 0.26291317e-3, 0.68410542e-4, 0.25035174e-4]
  tolerance: {relative: 2e-6}

- what: Member 2 with its ends fixed, lambda
  source: Hurty, Table I
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, options: --component m2}
  values: [0.50556673e-2, 0.12872827e-3, 0.16419083e-4, 0.42757627e-5]
  tolerance: {relative: 2e-6}

- what: Member 3 with its ends fixed, lambda
  source: Hurty, Table I
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, options: --component m3}
  values: [0.19977469e-2, 0.26291317e-3, 0.68410542e-4, 0.25035174e-4]
  tolerance: {relative: 2e-6}

- what: Member 4 with its ends fixed, lambda
  source: Hurty, Table I
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, options: --component m4}
  values: [0.84060359e-2, 0.11062750e-2, 0.28785499e-3, 0.10534194e-3]
  tolerance: {relative: 2e-6}

- what: Member 5 with its ends fixed, lambda
  source: Hurty, Table I
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, options: --component m5}
  values: [0.78036988e-3, 0.10270045e-3, 0.26722828e-4, 0.97793657e-5]
  tolerance: {relative: 2e-6}

- what: Member 6 with its ends fixed, lambda
  source: Hurty, Table I
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, options: --component m6}
  values: [0.55492975e-2, 0.73031423e-3, 0.19002928e-3, 0.69542164e-4]
  tolerance: {relative: 2e-6}

- what: Member 7 with its ends fixed, lambda
  source: Hurty, Table I
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, options: --component m7}
  values: [0.31214797e-2, 0.41080178e-3, 0.10689150e-3, 0.39117460e-4]
  tolerance: {relative: 2e-6}

- what: Member 8 with its ends fixed, lambda
  source: Hurty, Table I
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, options: --component m8}
  values: [0.49943673e-1, 0.65728294e-2, 0.17102635e-2, 0.62587936e-3]
  tolerance: {relative: 2e-6}

- what: 16 DOFs, lambda of modes 1 to 4
  source: Hurty, Table II
  run: {job: job.yaml, read: lambda}
  values: [0.54936816e1, 0.11915032e1, 0.57737046e0, 0.49986493e-1]
  tolerance: {relative: 1e-5}

- what: 16 DOFs, lambda of the higher modes
  source: Hurty, Table II
  run: {job: job.yaml, read: lambda, take: [5, 6, 7, 8, 9, 10, 11, 12]}
  values: [0.40372534e-1, 0.13422468e-1, 0.77520230e-2, 0.55554979e-2, 0.31148230e-2, 0.17961570e-2,
           0.13789289e-2, 0.77916999e-3]
  tolerance: {relative: 7e-4}

- what: 24 DOFs, lambda of modes 1 to 4
  source: Hurty, Table III
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 2"}}
  values: [0.54937066e1, 0.11915044e1, 0.57740236e0, 0.49986646e-1]
  tolerance: {relative: 1e-5}

- what: 24 DOFs, lambda of the higher modes
  source: Hurty, Table III
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 2"}, take: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17]}
  values: [0.40376684e-1, 0.13433935e-1, 0.77776890e-2, 0.65585969e-2, 0.55585479e-2, 0.31148870e-2,
           0.26581000e-2, 0.15414339e-2, 0.77999099e-3, 0.73227999e-3, 0.58119699e-3, 0.41061000e-3,
           0.34823100e-3]
  tolerance: {relative: 7e-4}

- what: 24 DOFs, lambda of mode 18
  source: Hurty, Table III
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 2"}, take: [18]}
  values: [0.27207699e-3]
  tolerance: {relative: 3e-3}

- what: 40 DOFs, lambda of modes 1 to 4
  source: Hurty, Table III
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}}
  values: [0.54937116e1, 0.11915047e1, 0.57740881e0, 0.49986916e-1]
  tolerance: {relative: 1e-5}

- what: 40 DOFs, lambda of the higher modes
  source: Hurty, Table III, with the mode numbers of Table V
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, take: [5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 17, 19, 18, 20]}
  values: [0.40381680e-1, 0.13436030e-1, 0.77800668e-2, 0.65586195e-2, 0.55586011e-2, 0.31148910e-2,
           0.26627479e-2, 0.15458259e-2, 0.78004726e-3, 0.73346655e-3, 0.58885463e-3, 0.41061723e-3,
           0.51106047e-3, 0.34778677e-3]
  tolerance: {relative: 7e-4}

- what: 16 DOFs, lambda of modes 1, 2, 3, 7, 10
  source: the oracle
  run: {job: job.yaml, read: lambda, take: [1, 2, 3, 7, 10]}
  values: [5.493646003, 1.191498879, 0.5773720365, 0.007753950365, 0.00179674136]
  tolerance: {relative: 1e-7}

- what: 24 DOFs, lambda of mode 11
  source: the oracle
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 2"}, take: [11]}
  values: [0.002658625265]
  tolerance: {relative: 1e-7}

- what: 16 DOFs, eq. 26 for modes 1, 2, 3, 7, 10
  source: the oracle
  run: {job: job.yaml, read: lambda_estimate, take: [1, 2, 3, 7, 10]}
  values: [2.666877775e-05, 9.927143806e-07, 3.755810113e-05, 2.77705404e-05, 0.0004556034186]
  tolerance: {relative: 1e-4}

- what: 24 DOFs, eq. 26 for mode 11
  source: the oracle
  run: {job: job.yaml, read: lambda_estimate, edit: {"modes: 1": "modes: 2"}, take: [11]}
  values: [4.642925727e-06]
  tolerance: {relative: 1e-4}

- what: From 16 to 40 DOFs, the true change in lambda of modes 1, 2, 3, 7, 10
  source: the oracle
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}, take: [1, 2, 3, 7, 11]}
  minus: {edit: {}, take: [1, 2, 3, 7, 10]}
  values: [2.666877793e-05, 9.927267577e-07, 3.75581282e-05, 2.803077042e-05, 0.0008665276667]
  tolerance: {relative: 1e-4}

- what: 16 DOFs, the true change over eq. 26, for every trusted mode
  source: the estimate's own claim
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}}
  minus: {edit: {}}
  over: {edit: {}, read: lambda_estimate}
  values: [1, 1, 1, 1, 1, 1, 1]
  tolerance: {absolute: 0.01}

- what: 24 DOFs, the true change over eq. 26, for every trusted mode
  source: the estimate's own claim
  run: {job: job.yaml, read: lambda, edit: {"modes: 1": "modes: 4"}}
  minus: {edit: {"modes: 1": "modes: 2"}}
  over: {edit: {"modes: 1": "modes: 2"}, read: lambda_estimate}
  values: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
  tolerance: {absolute: 0.01}
