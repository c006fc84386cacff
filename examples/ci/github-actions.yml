# Copy to .github/workflows/stability.yml, and keep your requests in checks/.
# Set the variables REALQE_IMAGE (an image built from realqe's Dockerfile) and REALQE_SERVER (your daemon),
# and the secret REALQE_TOKEN. With no daemon, write `solve` for `submit`.
name: stability
on: [push, pull_request]
permissions:
  contents: read
jobs:
  stability:
    runs-on: ubuntu-latest
    container:
      image: ${{ vars.REALQE_IMAGE }}
      options: --user root
    env:
      REALQE_SERVER: ${{ vars.REALQE_SERVER }}
      REALQE_TOKEN: ${{ secrets.REALQE_TOKEN }}
    steps:
      - uses: actions/checkout@v4
      - name: Check the operating ranges
        run: realqe submit --timeout 600 --junit stability.xml checks/*.json
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: stability-report
          path: stability.xml
