"""What people read: the HTML page, workbooks and CSV files."""
