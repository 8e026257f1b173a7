title: Panel Roots
author: The Panel Roots authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, lib, tests, benchmarks, data, record, dist]

# Papermill runs the pages, through the extension below, so Jupyter Book must not.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

launch_buttons:
  notebook_interface: ""
  binderhub_url: ""
  colab_url: ""

bibtex_bibfiles: [book/references.bib]

html:
  use_multitoc_numbering: true

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
    - sphinx_codeautolink
    - sphinx_proof
  local_extensions:
    bookbuild.extension: lib
    bookbuild.code_links: lib
  config:
    nb_custom_formats:
      .md: [bookbuild.extension.read_page, {}, false]
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    nb_merge_streams: true
    numfig_format: {figure: Figure %s, table: Table %s}
    math_numfig: true
    proof_minimal_theme: true
    bibtex_reference_style: round
    bibtex_default_style: surname_first
    codeautolink_concat_default: true
    default_role: literal
    html_domain_indices: false
    html_use_index: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_copy_source: false
    html_last_updated_fmt: null
    toc_object_entries_show_parents: hide
    html_theme_options:
      use_download_button: false
      navbar_persistent: []
      home_page_in_toc: true
      launch_buttons: {}
