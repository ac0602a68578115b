site_name: distributed-solver
site_dir: build/site
use_directory_urls: false # so that the site can be read from disk
hooks: [docs/hooks.py] # chooses the pages and the menu
theme:
  name: readthedocs
  highlightjs: false # it would come from another server
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
