scmt-gate:
  image: python:3.11
  variables:
    # The git URL of scmt. End it in @ and a commit, so that each run uses the same version.
    SCMT_URL: "@URL@"
    GIT_DEPTH: 0 # the gate reads the base revision
    GIT_SUBMODULE_STRATEGY: recursive
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH
  script:
    - pip install "${SCMT_URL:?Write the git URL of scmt in .gitlab-ci.yml.}"
    - BASE=${CI_MERGE_REQUEST_DIFF_BASE_SHA:-$(sh .ci/base "$CI_COMMIT_BEFORE_SHA" "$CI_COMMIT_BRANCH" "$CI_DEFAULT_BRANCH")}
    - scmt gate --base "$BASE" --junit gate.xml --markdown gate.md
  artifacts:
    when: always
    paths: [traces/, gate.md]
    reports:
      junit: gate.xml
