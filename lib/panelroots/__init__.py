"""Unit root, stationarity and cointegration tests for dependent panels."""
