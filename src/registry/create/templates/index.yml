name: Index tags

on:
  schedule:
    - cron: "13,43 * * * *"
  workflow_dispatch:

permissions: {}

concurrency:
  group: registry-index
  cancel-in-progress: false

jobs:
  index:
    runs-on: ubuntu-latest
    timeout-minutes: 25
    strategy:
      fail-fast: false
      matrix:
        # To split the work, list more: ["1/2", "2/2"]
        shard: ["1/1"]
    permissions:
      contents: write
      pull-requests: write
    steps:
      - run: install vix-publish
      # Which bare rows have nothing to complete. Without it, their tags are fetched in every run.
      - uses: actions/cache@v5
        with:
          path: ~/.vix/cache/indexer
          key: indexer-${{ matrix.shard }}-${{ github.run_id }}
          restore-keys: indexer-${{ matrix.shard }}-
      - name: Propose new versions
        env:
          GH_TOKEN: ${{ secrets.VIX_REGISTRY_TOKEN || github.token }}
          VIX_REGISTRY: ${{ github.repository }}
          SHARD: ${{ matrix.shard }}
        run: vix-publish registry index --pr --shard "$SHARD"

  # A pull request opened with the workflow's token starts no workflow by itself.
  review:
    needs: index
    if: ${{ !cancelled() }}
    uses: ./.github/workflows/review.yml
    permissions:
      contents: write
      pull-requests: write
      actions: write
    secrets:
      VIX_REGISTRY_TOKEN: ${{ secrets.VIX_REGISTRY_TOKEN }}
