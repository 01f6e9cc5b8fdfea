# To add a page, give it one line in its folder's index.md: docs/hooks.py makes the menu from those.
site_name: faulttree
site_description: Exact fault-tree analysis from plain text
use_directory_urls: false # so that the built pages also open straight from a disk
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
watch: [examples]

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the theme would fetch its fonts from Google
  palette:
    primary: blue grey
  features: [content.code.copy, navigation.footer, navigation.indexes]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
