name: Review

# Every trigger runs the default branch's copy of this file. Nothing is checked out: pull requests are read as data.
on:
  # GitHub blocks this event in public repositories until an administrator allows it. The schedule works without it.
  pull_request_target:
    types: [opened, reopened, synchronize, ready_for_review]
  schedule:
    - cron: "7,22,37,52 * * * *"
    - cron: "0 3 * * *"
  workflow_dispatch:
  workflow_call:
    secrets:
      VIX_REGISTRY_TOKEN:
        required: false

permissions: {}

jobs:
  review:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    # Merges go one at a time. GitHub keeps only the newest waiting run, so no run is for just one pull request.
    concurrency:
      group: registry-merge
      cancel-in-progress: false
    permissions:
      contents: write
      pull-requests: write
    outputs:
      merged: ${{ steps.review.outputs.merged }}
    steps:
      - run: install vix-publish
      - name: Review and merge
        id: review
        # A rejected pull request is no failure of this run.
        continue-on-error: true
        env:
          # The workflow's own token cannot read other private repositories.
          GH_TOKEN: ${{ secrets.VIX_REGISTRY_TOKEN || github.token }}
          VIX_REGISTRY: ${{ github.repository }}
          # Those that wait for a person would use up the token's quota, so they are judged again only daily, or by hand.
          EVERY_ONE: ${{ github.event_name == 'workflow_dispatch' || github.event.schedule == '0 3 * * *' }}
        run: |
          if [ "$EVERY_ONE" = true ]; then only=(); else only=(--updated-within 3); fi
          vix-publish registry review --merge "${only[@]}"
      - name: Fail if the review could not be completed
        if: steps.review.outputs.status != 'reviewed'
        run: exit 1

  # A merge made with the workflow's token fires no push event. A called workflow would keep the commit from before the
  # merge, and Pages skips a commit that it has deployed once. So the deploy is dispatched.
  deploy:
    needs: review
    if: ${{ !cancelled() && needs.review.outputs.merged > 0 }}
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      actions: write
    steps:
      - name: Start the deploy
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh workflow run deploy.yml --ref main
