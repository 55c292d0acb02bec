name: GPU
on:
  workflow_dispatch:
    inputs:
      runner:
        description: The label of a runner with an NVIDIA GPU and its driver
        required: true
        type: string
      cuda:
        description: The extra that matches the driver
        type: choice
        options: [cuda13, cuda12]
permissions:
  contents: read
jobs:
  gpu:
    runs-on: ${{ inputs.runner }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m venv .venv && .venv/bin/pip install -q -e ".[$EXTRA,test]"
        env:
          EXTRA: ${{ inputs.cuda }}
      - name: Fail without a GPU, where the tests would only be skipped
        run: .venv/bin/python -c "import marinlinga_gpu as mg; mg.invert([[0]], 'cupy')"
      - run: .venv/bin/marinlinga doctor --speed | tee -a "$GITHUB_STEP_SUMMARY"
      - run: .venv/bin/pytest -q -m gpu
        if: ${{ !cancelled() }}
