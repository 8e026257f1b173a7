format: jb-book
root: book/index
parts:
  - caption: Start
    chapters:
      - file: book/teaching/getting_started
        title: Getting started
  - caption: Foundations
    numbered: 1
    chapters:
      - file: book/primer/index
        sections:
          - file: book/primer/dickey_fuller
          - file: book/primer/brownian_motion
          - file: book/primer/cointegration
          - file: book/primer/long_run_variance
          - file: book/primer/panel_tests
          - file: book/primer/factors
          - file: book/primer/bootstrap
          - file: book/primer/monte_carlo
          - file: book/primer/exercises
            title: Exercises
  - caption: Four replications
    numbered: 1
    chapters:
      - file: book/herwartz_siedenburg/index
        sections:
          - file: book/herwartz_siedenburg/simulations
            title: Size and power
          - file: book/herwartz_siedenburg/fisher
            title: Real interest rates
          - file: book/herwartz_siedenburg/run
            title: Run it yourself
          - file: book/herwartz_siedenburg/key_ideas
            title: Key ideas
          - file: book/herwartz_siedenburg/exercises
            title: Exercises
      - file: book/westerlund/index
        sections:
          - file: book/westerlund/simulations
            title: Size and power
          - file: book/westerlund/fisher
            title: The Fisher effect
          - file: book/westerlund/run
            title: Run it yourself
          - file: book/westerlund/key_ideas
            title: Key ideas
          - file: book/westerlund/exercises
            title: Exercises
      - file: book/diiorio_fachin/index
        sections:
          - file: book/diiorio_fachin/simulations
            title: Size and power
          - file: book/diiorio_fachin/fisher
            title: The Fisher effect, again
          - file: book/diiorio_fachin/run
            title: Run it yourself
          - file: book/diiorio_fachin/key_ideas
            title: Key ideas
          - file: book/diiorio_fachin/exercises
            title: Exercises
      - file: book/harris_leybourne_mccabe/index
        sections:
          - file: book/harris_leybourne_mccabe/simulations
            title: Size and power
          - file: book/harris_leybourne_mccabe/ppp
            title: Purchasing power parity
          - file: book/harris_leybourne_mccabe/run
            title: Run it yourself
          - file: book/harris_leybourne_mccabe/key_ideas
            title: Key ideas
          - file: book/harris_leybourne_mccabe/exercises
            title: Exercises
  - caption: Putting it together
    numbered: 1
    chapters:
      - file: book/toolbox/index
        sections:
          - file: book/toolbox/panic
          - file: book/toolbox/defaults
          - file: book/toolbox/exercises
            title: Exercises
      - file: book/robust/index
        sections:
          - file: book/robust/evidence
          - file: book/robust/applications
          - file: book/robust/exercises
            title: Exercises
      - file: book/together/contest
      - file: book/together/choosing
      - file: book/together/later_data
      - file: book/together/scorecard
      - file: book/together/findings
      - file: book/together/your_data
  - caption: Learning and teaching
    numbered: 1
    chapters:
      - file: book/explore/index
        sections:
          - file: book/explore/roots
          - file: book/explore/panels
          - file: book/explore/variance
          - file: book/explore/blocks
      - file: book/teaching/course
        sections:
          - file: book/teaching/class_01
          - file: book/teaching/class_02
          - file: book/teaching/class_03
          - file: book/teaching/class_04
          - file: book/teaching/class_05
          - file: book/teaching/class_06
          - file: book/teaching/class_07
          - file: book/teaching/class_08
          - file: book/teaching/class_09
          - file: book/teaching/class_10
      - file: book/teaching/lab
      - file: book/teaching/project
  - caption: Reference
    chapters:
      - file: book/reference/checking
      - file: book/reference/published_tables
      - file: book/reference/api
      - file: book/reference/replication
      - file: book/reference/interface
      - file: book/reference/other_programs
      - file: book/reference/glossary
      - file: book/reference/notation
      - file: book/reference/data
      - file: book/reference/scoring
      - file: book/reference/building
      - file: book/reference/machines
      - file: book/reference/this_build
      - file: book/reference/architecture
      - file: book/reference/bibliography
