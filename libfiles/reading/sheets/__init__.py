"""One reader for each format of workbook. All give a cell's text as a CSV file would hold it."""
