"""From recordings to findings: scores, risk models, reports and exports."""
