"""The account of a solve: the ledger, the report, and tables and plots of reports."""
