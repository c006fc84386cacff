# Add to .gitlab-ci.yml, and keep your requests in checks/.
# Set the CI/CD variables REALQE_IMAGE (an image built from realqe's Dockerfile), REALQE_SERVER (your daemon)
# and REALQE_TOKEN (masked). With no daemon, write `solve` for `submit`.
stability:
  image:
    name: $REALQE_IMAGE
    entrypoint: [""]
  script:
    - realqe submit --timeout 600 --junit stability.xml checks/*.json
  artifacts:
    when: always
    reports:
      junit: stability.xml
