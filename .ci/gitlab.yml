# Use with, in .gitlab-ci.yml:  include: { local: .ci/gitlab.yml }
scmt-gate:
  image: python:3.11
  variables:
    GIT_DEPTH: 0 # the gate reads the base revision
    GIT_SUBMODULE_STRATEGY: recursive
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH
  script:
    - BASE=${CI_MERGE_REQUEST_DIFF_BASE_SHA:-$(.ci/base "$CI_COMMIT_BEFORE_SHA" "$CI_COMMIT_BRANCH" "$CI_DEFAULT_BRANCH")}
    - make gate ARGS="--base $BASE --junit gate.xml --markdown gate.md"
  artifacts:
    when: always
    paths: [traces/, gate.md]
    reports:
      junit: gate.xml
