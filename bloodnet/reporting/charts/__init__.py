"""Charts as inline SVG or HTML, which need no script.

Positions are percentages of a chart's box, and text and markers are sized in pixels. So one drawing fits a
phone, a desktop and a sheet of paper, and its words stay readable. Colours are classes in assets/charts.css.
"""
