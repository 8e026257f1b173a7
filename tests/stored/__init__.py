"""What users stored with an earlier release still opens. No test here pins a statistic."""
