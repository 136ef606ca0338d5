name: wt-action
description: Checks a pull request's environment contract, reports drift, and starts an isolated stack for it
branding:
  icon: git-pull-request
  color: green

inputs:
  github-token:
    description: Reads the base and writes the comment. No part of the stack gets it.
    default: ${{ github.token }}
  command:
    description: "`auto` checks and starts the stack, or removes it once the pull request is closed. `check` starts nothing. `down` removes the stack. `prune` removes stale ones. `comment` posts the report in `report-file`."
    default: auto
  working-directory:
    description: The project's folder, from the workspace.
    default: .
  contract:
    description: The contract, from the project's folder. By default `.envctl.yaml` or `.envctl.schema.yaml`.
    default: ""
  config:
    description: The stack's config, from the project's folder. By default it is detected.
    default: ""
  profile:
    description: The profile whose values are checked.
    default: ""
  group:
    description: Checks only the values of this group of the contract.
    default: ""
  set:
    description: Checks only the values of this set of the contract.
    default: ""
  dotenv:
    description: Dotenv files to take values from, one on each line, from the project's folder. The last one wins.
    default: ""
  key:
    description: Tells apart several stacks and comments of one pull request. By default the working directory.
    default: ""
  base:
    description: The branch, tag or commit to compare with, or `none`. By default the pull request's true base, or the commit before a push.
    default: ""
  pr-number:
    description: The pull request, under an event that names none.
    default: ""
  stack:
    description: "`auto` starts `wt.stack.yaml` or a Compose file. `true` starts any supported config. `false` starts nothing."
    default: auto
  run:
    description: A shell script to run once the stack is ready, with its variables.
    default: ""
  export-env:
    description: Gives the stack's variables to the job's later steps.
    default: "false"
  postgres-url:
    description: A Postgres server on which to create the stack's databases, in place of a container.
    default: ""
  preview:
    description: "How long the stack lives: for the `job`; for `ttl` behind a `tunnel`; or on this `host` until the pull request closes."
    default: "job"
  preview-url:
    description: "For `preview: host`: a template of `{repo}`, `{pr}`, `{branch}`, `{key}` and `{service}`, such as `https://{repo}-pr-{pr}.preview.example.com`."
    default: ""
  preview-auth:
    description: "`user:password`, or a password for the user `preview`, that a visitor must give."
    default: ""
  caddy-admin:
    description: "The admin address of a Caddy of your own, in place of the one that the action runs."
    default: ""
  ttl:
    description: "How long a preview lives: by default `15m` for a tunnel, and `7d` from the last push on a host."
    default: ""
  label:
    description: "Only a pull request with this label gets a stack."
    default: ""
  max-previews:
    description: "The most previews that the repository may have on a host. The one pushed to least recently ends first."
    default: "50"
  comment:
    description: "`auto` comments when there is something to say. Also `always` and `never`."
    default: auto
  fail-on:
    description: "The least severe new finding that fails the step: `error`, `warning` or `never`."
    default: error
  sarif-file:
    description: Where to write the findings as SARIF, from the workspace.
    default: ""
  report-file:
    description: Where to write the report as JSON, from the workspace; by default under `RUNNER_TEMP`. The `comment` command reads it.
    default: ""
  dry-run:
    description: Prints the findings, the plan and the comment, and starts and posts nothing.
    default: "false"

outputs:
  ok:
    description: "`false` if the step failed, or found a new error that `fail-on: never` let pass; else `true`."
  preview-url:
    description: The address of the stack's preview service.
  urls:
    description: Each service's address, as a JSON object.
  database-url:
    description: The URL of the stack's first database.
  stack-id:
    description: The stack's id, which is the same for each run of one pull request and key.
  comment-url:
    description: The address of the comment.
  report-file:
    description: The path of the report as JSON. It is always written, also on failure.

runs:
  using: node24
  main: dist/wt-action/main.js
  post: dist/wt-action/post.js
  post-if: always()
