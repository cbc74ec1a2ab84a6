# Checks each pull request, and builds and signs the index after each merge.
# Secrets: IC_INDEX_KEY (the text of the key file) and IC_PASSPHRASE.
# The variable IC_INSTALL can hold other arguments for `cargo install`, such as `--git URL ic-cli`.
name: index
on:
  # This runs the workflow of the base branch, and nothing of the change is executed.
  pull_request_target:
  push:
    branches: [main]
env:
  GH_TOKEN: ${{ github.token }}
  IC_INSTALL: ${{ vars.IC_INSTALL || 'ic-cli@<version>' }}
jobs:
  validate:
    if: github.event_name == 'pull_request_target'
    runs-on: ubuntu-latest
    permissions: { contents: read }
    env:
      NUMBER: ${{ github.event.number }}
      AUTHOR: ${{ github.event.pull_request.user.login }}
    steps:
      - run: cargo install --locked $IC_INSTALL
      - run: |
          gh auth setup-git
          gh repo clone "$GITHUB_REPOSITORY" base
          git -C base fetch origin "pull/$NUMBER/merge"
          git -C base worktree add ../change FETCH_HEAD
          ic index validate change --base base --author "$AUTHOR"
  sign:
    if: github.event_name == 'push'
    runs-on: ubuntu-latest
    permissions: { contents: write }
    concurrency: sign
    steps:
      - run: cargo install --locked $IC_INSTALL
      - env:
          IC_INDEX_KEY: ${{ secrets.IC_INDEX_KEY }}
          IC_PASSPHRASE: ${{ secrets.IC_PASSPHRASE }}
        run: |
          gh auth setup-git
          gh repo clone "$GITHUB_REPOSITORY" index && cd index
          ic index build . && ic index sign .
          git diff --quiet && exit
          git -c user.name=index -c user.email=index@users.noreply.github.com commit -am "Build the index"
          git push
