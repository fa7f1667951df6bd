"""What people read: overviews for the terminal, HTML pages, workbooks and CSV files.

`plan` and `dispatch` hold what belongs to one kind of run, in files of the same names. The rest is shared.
"""
