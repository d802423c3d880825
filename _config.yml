title: The Control Core
author: The controlcore authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, docs, README.md]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: force
  timeout: 1800
  stderr_output: warn  # a leaked warning fails the build

html:
  home_page_in_navbar: true

latex:
  use_jupyterbook_latex: false
  latex_engine: xelatex
  latex_documents:
    targetname: controlcore.tex

sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    sphinx_book: tools
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: code
    napoleon_use_ivar: true
    myst_heading_anchors: 3
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: []  # else the search box is doubled and the mobile menu stays shut
      navigation_with_keys: false  # the arrow keys belong to the explorers
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code that draws this
    nb_code_prompt_hide: Hide the code that draws this
    # Widgets need a kernel. The site takes each one's HTML, and the PDF its picture.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [[html, application/vnd.jupyter.widget-view+json, null]]
    latex_elements:
      papersize: a4paper
      extraclassoptions: oneside,openany
      printindex: ""
      fvset: \fvset{fontsize=\footnotesize}
      tableofcontents: \renewcommand{\contentsname}{Contents}\sphinxtableofcontents
      # Titles carry their own numbers, and the bibliography's page has its own heading.
      preamble: |
        \setcounter{secnumdepth}{-1}\raggedbottom\setlength{\tymin}{70pt}
        \renewenvironment{sphinxthebibliography}[1]
          {\renewcommand{\chapter}[2]{}\begin{thebibliography}{#1}}{\end{thebibliography}}
    latex_domain_indices: false
