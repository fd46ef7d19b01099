name: Deploy the website

on:
  push:
    branches: [main]
  workflow_dispatch:
  workflow_call:
    secrets:
      DEPLOY_HOOK_URL:
        required: false

permissions: {}

jobs:
  hook:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - name: Call the deploy hook
        env:
          HOOK: ${{ secrets.DEPLOY_HOOK_URL }}
        run: |
          if [ -z "$HOOK" ]; then echo "No DEPLOY_HOOK_URL secret is set."; exit 0; fi
          curl --fail --silent --show-error --retry 3 --request POST --output /dev/null "$HOOK"
