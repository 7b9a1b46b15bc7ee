# Use with, in .gitlab-ci.yml:  include: { local: .ci/gitlab.yml }
scmt-gate:
  image: python:3.11
  variables:
    GIT_DEPTH: 0 # the gate reads the base revision
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - make gate ARGS="--base $CI_MERGE_REQUEST_DIFF_BASE_SHA --junit gate.xml --markdown gate.md"
  artifacts:
    when: always
    paths: [traces/, gate.md]
    reports:
      junit: gate.xml
