format: jb-book
root: book/welcome
parts:
  - caption: Before you begin
    chapters:
      - file: book/getting_started
  - caption: Foundations
    numbered: 1
    chapters:
      - file: book/pit
      - file: book/models
      - file: book/berkowitz
  - caption: Where likelihood ratio tests fail
    numbered: 1
    chapters:
      - file: book/critical_cases
      - file: book/care_empirics
      - file: book/regression_framework
      - file: book/size_and_power
      - file: book/three_indices
  - caption: Value-at-Risk and the regulator
    numbered: 1
    chapters:
      - file: book/value_at_risk
      - file: book/low_power
  - caption: Comparing forecasts
    numbered: 1
    chapters:
      - file: book/klic
      - file: book/weighted_likelihood
      - file: book/which_tails
  - caption: In practice
    numbered: 1
    chapters:
      - file: book/twenty_years_on
      - file: book/after_lopez
      - file: book/own_forecasts
      - file: book/others_forecasts
      - file: book/own_experiments
  - caption: The replication
    chapters:
      - file: book/scorecard
      - file: book/replication/care
      - file: book/replication/regression
      - file: book/replication/lopez
      - file: book/replication/klic
      - file: book/replication/wlr
      - file: book/paper_map
  - caption: Coursework
    chapters:
      - file: book/teaching
      - file: book/assignment_mystery
      - file: book/assignment_power
      - file: book/assignment_backtest
  - caption: Reference
    chapters:
      - file: book/choosing_a_test
      - file: book/glossary
      - file: book/conventions
      - file: book/data
      - file: book/commands
      - file: book/api
        sections:
          - file: book/api_forecasts
          - file: book/api_reports
          - file: book/api_tests
          - file: book/api_risk
          - file: book/api_scores
          - file: book/api_simulation
          - file: book/api_studies
          - file: book/api_showing
      - file: book/reliability
      - file: book/performance
      - file: book/bibliography
