# The studies that `make study` and `snakemake --cores N` run, each into results/<name>/.
# An entry is a path, or a path with a name of its own and settings to override:
#   - {path: config/studies/paper-large, name: dearer, set: {failure_scale: 1.25}}
studies:
  - config/studies/paper-small
  - config/studies/paper-large
